// The board's controls: gathers the changes, has them tried, and accepts or discards the trial.

import { Draft, countOf, sentenceOf, targetOf, withChange, withShift } from "./board_changes.js";
import { Pointing } from "./board_pointing.js";
import { fetchOwn, newKey } from "./live.js";

const part = (id) => document.getElementById(`board-${id}`);
const element = (tag, values) => Object.assign(document.createElement(tag), values);
const WILL_BE = { unpin: "to be unpinned", hold: "to be held", release: "to be released" };

/** The problems, if there are any. */
async function post(key, action, body) {
  const headers = { "X-XSRFToken": document.querySelector("#board [name=_xsrf]").value };
  try {
    const answer = await fetchOwn(`${location.pathname}/trials/${key}/${action}`, { method: "POST", body, headers });
    if (answer.ok) return null;
    return (await answer.json().catch(() => null))?.problems ?? [`Flower answers with status ${answer.status}.`];
  } catch {
    return ["Flower does not answer. Your changes are kept; try again."];
  }
}

/** Whether they had been scrolled out of sight. That counts once, since they may not fit the window. */
function revealWarnings() {
  const list = part("warnings");
  const { left, top, width } = list.getBoundingClientRect();
  if (!list.children.length || list.dataset.revealed || list.contains(document.elementFromPoint(left + width / 2, top + 2))) return false;
  list.dataset.revealed = true;
  list.scrollIntoView({ behavior: "instant" });
  return true;
}

export class Editor {
  #page;
  #pointing;
  /** The key of the trial that is being started or accepted. */
  #busyWith = null;
  #isAccepting = false;
  #awaitsOutcome = false;
  #wasReady = false;

  /** `page` has `refresh()` and `announce(sentence)`. */
  constructor(board, page) {
    this.#page = page;
    this.draft = new Draft(board.dataset.chain, () => this.#changed());
    this.#pointing = new Pointing(board, {
      onSelect: () => this.#showSelection(),
      onPin: (target) => this.#add({ kind: "pin", ...target }),
      onRefusal: (cause) => this.#say(cause, "refused"),
    });
    board.addEventListener("click", ({ target }) => this.#click(target));
    board.addEventListener("change", ({ target }) => {
      if (target.id === "board-keep-today") this.#edit({ keepsToday: target.checked });
      if (target.name !== "pick") return;
      this.draft.set({ pick: target.value });
      this.#changed();
    });
    board.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#edit({ changes: withShift(this.draft.changes, part("site").value, part("days").valueAsNumber) });
      part("days").value = "";
    });
    this.#showSelection();
  }

  get focusedSlot() {
    return this.#pointing.focusedSlot;
  }

  /** That of the trial of the changes as they are now. */
  get state() {
    const { key, state } = part("trial").dataset;
    return key === this.draft.trial ? state : "none";
  }

  /** After parts of the page were drawn anew. Returns whether the trial has just become the running plan. */
  restore(isOtherPlan) {
    // What was selected may now be pinned, held or cast.
    if (isOtherPlan) this.#pointing.select([]);
    const isAccepted = this.state === "accepted";
    if (isAccepted) this.draft.set({ changes: [], trial: null, pick: null });
    this.#pointing.restore();
    this.#showChanges();
    if (this.#awaitsOutcome && this.state !== "none") {
      this.#awaitsOutcome = false;
      part("trial-title").focus();
    }
    if (this.state === "ready" && !this.#wasReady) part("accept").scrollIntoView({ block: "nearest", behavior: "instant" });
    this.#wasReady = this.state === "ready";
    return isAccepted;
  }

  /** A key stays listed until Flower has confirmed, so that no trial is left behind. */
  async deleteSpentTrials() {
    for (const key of this.draft.spent.filter((own) => own !== this.#busyWith)) {
      if (!(await post(key, "discard"))) this.draft.set({ spent: this.draft.spent.filter((own) => own !== key) });
    }
  }

  #click(target) {
    const { act, remove } = target.dataset;
    if (act === "clear") this.#pointing.select([]);
    else if (act) this.#add({ kind: act });
    else if (remove) this.#edit({ changes: this.draft.changes.toSpliced(Number(remove), 1) });
    else if (target.id === "board-discard") this.#edit({});
    else if (target.id === "board-try") this.#try();
    else if (target.id === "board-accept") this.#accept();
    if (act) this.focusedSlot.focus({ preventScroll: true });
    else if (remove || target.id === "board-discard") part("changes-title").focus();
  }

  #add(change) {
    const { pieces } = this.#pointing;
    this.#pointing.select([]);
    this.#say(`Noted: ${sentenceOf({ ...change, pieces: pieces.map((piece) => piece.id) })}`);
    this.#edit({ changes: withChange(this.draft.changes, change, pieces) });
  }

  #edit(values) {
    // The changes that are being accepted would stay listed, and a shift would count twice.
    if (this.#isAccepting) return this.#say("Wait until the trial has been accepted.", "refused");
    const isKept = this.draft.setWithoutTrial(values);
    this.#showProblems(isKept ? [] : ["This browser stores nothing for the page, so a reload loses the changes."]);
    this.#changed();
  }

  #changed() {
    this.#showChanges();
    this.#page.refresh();
  }

  async #try() {
    if (this.#busyWith) return;
    // After a lost answer, the same key makes no second job.
    if (this.state !== "none" || !this.draft.trial) this.draft.setWithoutTrial({ trial: newKey() });
    const changes = this.draft.changes.map((change) => ({ ...change, dayName: undefined }));
    const keepsToday = this.draft.keepsToday && !part("today-option").hidden;
    const body = JSON.stringify({ digest: part("head").dataset.digest, changes, keeps_today: keepsToday });
    this.#awaitsOutcome = true;
    await this.#send("start", body);
  }

  /** It is the row that the page shows, whatever was clicked since. */
  async #accept() {
    if (this.state !== "ready" || this.#busyWith) return;
    if (revealWarnings()) return this.#say("Read the warnings, and then press Accept again.", "refused");
    this.#isAccepting = true;
    if (await this.#send("accept", new URLSearchParams({ pick: part("accept").value }))) this.draft.set({ changes: [] });
    this.#isAccepting = false;
  }

  async #send(action, body) {
    const key = (this.#busyWith = this.draft.trial);
    this.#showProblems([]);
    this.#showChanges();
    await this.deleteSpentTrials();
    const problems = await post(key, action, body);
    this.#busyWith = null;
    if (problems && key === this.draft.trial) {
      this.#showProblems(problems);
      part("problems").focus();
    }
    this.#changed();
    return !problems;
  }

  #say(sentence, kind = "") {
    Object.assign(part("said"), { textContent: sentence, className: kind });
  }

  #showProblems(problems) {
    part("problems").replaceChildren(...problems.map((textContent) => element("li", { textContent })));
  }

  #showSelection() {
    const { pieces, selected, sentence } = this.#pointing;
    const isListed = (kind) => this.draft.changes.some((own) => own.kind === kind && own.pieces.some((id) => selected.has(id)));
    const offered = {
      unpin: pieces.some((piece) => piece.isPinned) || isListed("pin"),
      hold: pieces.some((piece) => !piece.isHeld) || isListed("release"),
      release: pieces.some((piece) => piece.isHeld) || isListed("hold"),
      clear: pieces.length > 0,
    };
    for (const button of part("bar").querySelectorAll("[data-act]")) button.hidden = !offered[button.dataset.act];
    if (pieces[0]?.site && part("site") && !part("days").value) part("site").value = pieces[0].site;
    this.#say(sentence);
  }

  #showChanges() {
    const { changes, keepsToday } = this.draft;
    const list = element("ol", { id: "board-changes" });
    changes.forEach((change, index) => {
      const remove = element("button", { className: "btn btn-outline-secondary btn-sm", textContent: "Remove" });
      remove.dataset.remove = index;
      remove.setAttribute("aria-label", `Remove: ${sentenceOf(change)}`);
      list.appendChild(element("li")).append(element("span", { textContent: sentenceOf(change) }), remove);
    });
    if (!list.isEqualNode(part("changes"))) part("changes").replaceWith(list);
    const hasTrial = ["waiting", "ready"].includes(this.state);
    Object.assign(part("try"), {
      hidden: !changes.length || hasTrial,
      textContent: this.#busyWith ? "Checking the changes…" : "Try these changes",
    });
    Object.assign(part("to-changes"), { hidden: !changes.length, textContent: countOf(changes.length, "change") });
    part("no-changes").hidden = changes.length > 0;
    part("keep-today").checked = keepsToday;
    this.#markPieces(this.state === "ready" ? [] : changes);
  }

  /** Until they are tried, changes are only noted beside their pieces. */
  #markPieces(changes) {
    const notes = new Map();
    for (const own of changes) {
      for (const id of own.pieces ?? []) notes.set(id, WILL_BE[own.kind] ?? `→ ${targetOf(own)}`);
    }
    for (const { dataset } of document.querySelectorAll("#board .piece")) {
      if (notes.has(dataset.piece)) dataset.note = notes.get(dataset.piece);
      else if (dataset.note) delete dataset.note;
    }
  }
}
