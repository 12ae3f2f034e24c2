// The floor's taps. Only the server's page shows a piece as booked; until then the tablet keeps the tap.

import { localTime } from "../../report/static/today.js";
import { bringUpToDate, fetchOwn, pageOf, pause, troubleIn } from "./live.js";

const PATIENCE_MILLISECONDS = 8000;
const RETRY_MILLISECONDS = 10_000;
const REFRESH_MILLISECONDS = 1500;

/** Each has what it sends as `tap`, `what` it is in words, and why it has not arrived as `trouble`. */
const waiting = [];
const said = [];
let wake = () => {};

const floor = () => document.getElementById("floor");
const shownIn = (row) => JSON.parse(row.dataset.shown);
const prefix = () => `precast-tap ${floor().dataset.chain} `;

/** So that it outlasts a reload and a login. Each has a key of its own, since other tabs have theirs. */
function keep(entry) {
  try {
    localStorage.setItem(entry.key, JSON.stringify(entry));
  } catch {
    // It is still sent from this page.
  }
}

function forget(entry) {
  waiting.splice(0, Infinity, ...waiting.filter((own) => own !== entry));
  localStorage.removeItem(entry.key);
}

function recall() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefix()));
  waiting.push(...keys.toSorted().map((key) => JSON.parse(localStorage.getItem(key))));
}

function tapOn(button) {
  const { state } = button.dataset;
  const takesBack = "back" in button.dataset;
  const open = takesBack ? `[data-back][data-state="${state}"]` : `[data-state="${state}"]:not([data-back])`;
  const rows =
    "all" in button.dataset
      ? [...button.closest("section").querySelectorAll(".floor-row")].filter((row) => row.querySelector(`${open}:enabled`))
      : [button.closest(".floor-row")];
  if (!rows.length) return;
  const label = rows[0].querySelector(`[data-state="${state}"]`).firstChild.textContent.replace(/^\W+/, "");
  const ask = !takesBack && button.closest("[data-ask]")?.dataset.ask;
  const pieces = rows.map((row) => row.dataset.piece).join(", ");
  if (ask && !confirm(`${ask} Book “${label}” for ${pieces} today?`)) return;
  const entry = {
    key: `${prefix()}${Date.now()} ${String(waiting.length).padStart(4, "0")}`,
    what: takesBack ? `Take back “${label}”` : `“${label}”`,
    tap: { state, takes_back: takesBack, clock: localTime(), rows: rows.map(shownIn) },
  };
  waiting.push(entry);
  keep(entry);
}

/** What went wrong, or nothing. */
async function send(entry) {
  try {
    const answer = await fetchOwn(location.pathname, {
      method: "POST",
      body: new URLSearchParams({ tap: JSON.stringify(entry.tap), _xsrf: floor().dataset.token }),
      redirect: "manual",
      signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
    });
    if (answer.status === 401 || answer.type === "opaqueredirect") return "the login has expired; reload the page";
    if (!answer.ok) return troubleIn(await pageOf(answer), answer);
    said.push(...(await answer.json()).said);
  } catch {
    return "Flower does not answer";
  }
}

/** In the order of tapping. Returns those that have arrived. */
async function sendWaiting() {
  const arrived = [];
  for (const entry of waiting.filter((own) => !own.trouble || own.retryAt <= Date.now())) {
    if (!waiting.includes(entry)) continue;
    const trouble = await send(entry);
    if (!trouble) arrived.push(entry);
    else if (waiting.includes(entry)) keep(Object.assign(entry, { trouble, retryAt: Date.now() + RETRY_MILLISECONDS }));
    draw();
  }
  return arrived;
}

function drawRows() {
  for (const row of document.querySelectorAll(".floor-row")) {
    const { piece, stage } = shownIn(row);
    const own = waiting.filter(({ tap }) => tap.rows.some((shown) => shown.piece === piece && shown.stage === stage));
    const line = row.querySelector(".floor-unsent");
    line.hidden = !own.length;
    line.classList.toggle("floor-lost", own.some(({ trouble }) => trouble));
    line.textContent = own.map(({ what, trouble }) => (trouble ? `⚠ Not sent: ${what}` : `Sending ${what}…`)).join(" ");
  }
}

function draw() {
  drawRows();
  const lost = waiting.filter(({ trouble }) => trouble);
  const names = ({ tap }) => tap.rows.map(({ piece }) => piece).join(", ");
  const lines = lost.map((own) => `${own.what} for ${names(own)} at ${own.tap.clock.slice(11, 16)}`);
  const count = lost.length === 1 ? "1 tap has" : `${lost.length} taps have`;
  const text = `⚠ ${count} not reached the server: ${lines.join("; ")}. Cause: ${lost.at(-1)?.trouble}.`;
  fill("floor-unsent", lost.length && text);
  fill("floor-said", [...new Set(said)].join(" "));
}

function fill(id, text) {
  const banner = document.getElementById(id);
  banner.hidden = !text;
  if (text && banner.firstElementChild.textContent !== text) banner.firstElementChild.textContent = text;
}

function onClick({ target }) {
  const button = target.closest("button");
  if (!button) return;
  if (button.dataset.state) tapOn(button);
  else if (button.id === "floor-print") print();
  else if (button.id === "floor-resend") for (const entry of waiting) entry.retryAt = 0;
  else if (button.id === "floor-noted") said.length = 0;
  else if (button.id === "floor-discard" && confirm("Discard the taps that were not sent?")) {
    waiting.filter(({ trouble }) => trouble).forEach(forget);
  }
  draw();
  wake();
}

/** One loop sends and refreshes, so that no page from before a tap is shown after it. */
export async function runFloor() {
  document.getElementById("offline").before(document.getElementById("floor-alerts"));
  document.getElementById("floor-alerts").append(document.getElementById("offline"));
  document.addEventListener("click", onClick);
  recall();
  for (const entry of waiting) entry.retryAt = 0;
  draw();
  for (;;) {
    const isDue = waiting.some((own) => !own.trouble || !own.retryAt);
    if (!isDue) await Promise.race([pause(REFRESH_MILLISECONDS), new Promise((resolve) => (wake = resolve))]);
    const arrived = await sendWaiting();
    if (arrived.length || !document.hidden) await bringUpToDate(AbortSignal.timeout(PATIENCE_MILLISECONDS));
    arrived.forEach(forget);
    draw();
  }
}
