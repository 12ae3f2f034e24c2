// The forms that start jobs. Each change is sent for a check, and Flower says how it read the form.

import { FileFields } from "./file_fields.js";
import { keepInAddress, runFollowUp } from "./follow_up.js";
import { fetchOwn, newKey, pageOf, troubleIn } from "./live.js";
import { followClock } from "./moment.js";

const TYPING_MILLISECONDS = 500;

function tell(verdict, state) {
  Object.assign(document.getElementById("verdict"), { textContent: verdict, className: state });
}

/** On a narrow screen the verdict stands below the fields, where nobody would see it. */
function showVerdict() {
  const { top, bottom } = document.querySelector(".outcome").getBoundingClientRect();
  if (top < 0 || (bottom > innerHeight && top > innerHeight / 2)) document.querySelector(".outcome").scrollIntoView();
  document.querySelector(".outcome").scrollTop = 0;
}

/** Flower has drawn it, and escaped the users' text. */
function showReading(fresh) {
  const [old, focused] = [document.getElementById("reading"), document.activeElement];
  const hadFocus = old.contains(focused);
  const twinOf = ({ id }) => id && fresh.querySelector(`#${id}`);
  for (const twin of [...old.querySelectorAll(".read-options[open]")].map(twinOf)) if (twin) twin.open = true;
  // Whoever is typing a sheet's name keeps the caret, and a blank at the end.
  const field = hadFocus && focused.type === "text" && twinOf(focused);
  if (field && focused.value.trim() === field.value) field.replaceWith(focused);
  old.replaceWith(fresh);
  tell(fresh.dataset.verdict, fresh.dataset.wrong === "0" ? "done" : "failed");
  if (hadFocus) (twinOf(focused) || document.getElementById("verdict")).focus();
}

/** Parts that are hidden are also disabled, and so are not sent. */
function showWhatIsAsked(form) {
  const ask = form.elements.ask?.value ?? "new";
  for (const part of form.querySelectorAll("[data-for]")) part.hidden = part.disabled = !part.dataset.for.split(" ").includes(ask);
}

async function downloadProgress(form, path) {
  const { pick, at } = form.elements;
  const missing = [pick, at].find((field) => !field.value);
  if (missing) {
    missing.focus();
    throw new Error("The progress sheet needs the running plan and the moment.");
  }
  const query = `?${new URLSearchParams({ pick: pick.value, at: at.value })}`;
  const answer = await fetchOwn(path + query);
  if (!answer.ok) throw new Error(troubleIn(await pageOf(answer), answer));
  // The sheet holds for this plan and moment, which a reload must therefore keep.
  keepInAddress(pick, at);
  const [, download] = answer.headers.get("Content-Disposition").split('"');
  const href = URL.createObjectURL(await answer.blob());
  Object.assign(document.createElement("a"), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function runForm(form) {
  // Pressing Start again after a lost answer must not make a second job.
  let [key, check, typing, isStarting] = [newKey(), null, null, false];
  const files = new FileFields(form, () => {
    key = newKey();
    sendAndShow();
  });

  const updateMoment = followClock(form.elements.at, send);

  /** For all but typing, which must not be scrolled away. */
  async function sendAndShow(button) {
    await send(button);
    if (document.querySelector("#verdict.failed")) showVerdict();
  }

  async function send(button) {
    if (isStarting) return;
    clearTimeout(typing);
    check?.abort();
    // Start takes the moment that was read back.
    if (button?.name !== "start") updateMoment();
    const body = new FormData(form, button);
    files.appendTo(body);
    const { mostMib } = form.dataset;
    if (files.entries.reduce((sum, { file }) => sum + file.size, 0) > mostMib * 2 ** 20) {
      tell(`The files are larger than the limit of ${mostMib} MiB in all.`, "failed");
      return;
    }
    isStarting = body.has("start");
    tell(isStarting ? "Starting…" : "Reading…", "running");
    const { signal } = (check = new AbortController());
    const sentKey = key;
    const headers = { "X-XSRFToken": body.get("_xsrf"), "Idempotency-Key": key };
    try {
      const answer = await fetchOwn(location.pathname, { method: "POST", body, headers, signal });
      if (answer.status === 201) {
        location.assign(answer.headers.get("Location"));
        return;
      }
      const page = await pageOf(answer);
      // The form was changed meanwhile. The answer is about what it held before, and would undo the change.
      if (isStarting && key !== sentKey) {
        isStarting = false;
        await send();
        return;
      }
      if (answer.ok) {
        showReading(page.getElementById("reading"));
        files.moveTo("plant", document.getElementById("reading").dataset.plantKey);
      } else tell(troubleIn(page, answer), "failed");
    } catch {
      if (signal.aborted) return;
      const changed = await files.firstChanged();
      tell(changed ? `${changed.name} has changed since it was chosen; choose it again.` : "Flower does not answer.", "failed");
    }
    if (isStarting) document.getElementById("verdict").focus();
    isStarting = false;
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    sendAndShow(event.submitter);
  });
  form.addEventListener("input", ({ target }) => {
    if (target.type === "file") return;
    key = newKey();
    showWhatIsAsked(form);
    if ("quiet" in target.dataset) return;
    clearTimeout(typing);
    // An answer that is still to come would draw this field anew, as it was.
    if (target.closest("#reading") && !isStarting) check?.abort();
    if (target.matches("#reading :is(select, [type=checkbox])")) send();
    else typing = setTimeout(send, TYPING_MILLISECONDS);
  });
  form.addEventListener("click", ({ target: { dataset } }) => {
    const action = dataset.example ? files.tryExample(dataset.example.split(" ")) : dataset.progress && downloadProgress(form, dataset.progress);
    action?.catch((error) => {
      tell(error.message, "failed");
      showVerdict();
    });
  });
  window.addEventListener("pageshow", ({ persisted }) => {
    // A browser that loads the page anew restores the fields, but not the rows and files. Half a form would mislead.
    if (form.elements.ask && history.state?.wasShown && !persisted) form.reset();
    history.replaceState({ wasShown: true }, "");
    [key, isStarting] = [newKey(), false];
    showWhatIsAsked(form);
    if (form.elements.ask || files.entries.length) send();
  });
  if (form.elements.ask) runFollowUp(form);
  showWhatIsAsked(form);
}
