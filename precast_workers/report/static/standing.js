// Says whether the plan that is shown is the running one, on screen and on paper. A served report keeps asking.

const ASK_MILLISECONDS = 2000;
const PATIENCE_MILLISECONDS = 10_000;
const NOT_RUNNING = "Not the running plan";
/** What headings and the top of each printed page say, by case. */
const STAMPS = {
  "other-plan": NOT_RUNNING,
  "other-job": NOT_RUNNING,
  lost: NOT_RUNNING,
  unknown: "May be out of date",
};

/** Returns a function that takes the number and the digest of the plan that is shown. */
export function watchStanding(onChange = () => {}) {
  const box = document.getElementById("standing");
  const { job, page } = box.dataset;
  const paper = document.head.appendChild(document.createElement("style"));
  let running = JSON.parse(box.dataset.running);
  let [shown, isKnown] = [null, true];

  function caseOf() {
    if (!running) return isKnown ? "none" : "unknown";
    if (running.id !== job) return "other-job";
    if (running.pick === null) return "lost";
    // A resumed job numbers its plans anew.
    const isSame = running.digest ? running.digest === shown.digest : running.pick === shown.number;
    return !isSame ? "other-plan" : isKnown ? "running" : "unknown";
  }

  function say() {
    const own = caseOf();
    for (const part of box.children) part.hidden = part.dataset.case !== own;
    for (const part of box.querySelectorAll("[data-says]")) part.textContent = running?.[part.dataset.says] ?? "";
    for (const link of box.querySelectorAll("[data-to]")) {
      const report = running?.pick ? `${running.page}/report?pick=${running.pick}` : running?.page;
      const address = link.dataset.to === "floor" ? running?.floor : report;
      link.hidden = !address;
      if (address) link.href = address;
    }
    const words = JSON.stringify(STAMPS[own]);
    paper.textContent = words
      ? `:root { --standing: ${words} } @page { @top-center { content: ${words}; font: bold 13px sans-serif } }`
      : "";
    onChange(running?.id === job ? running : null);
  }

  async function ask() {
    const before = JSON.stringify([running, isKnown]);
    try {
      // A page that was opened as http://user:password@host/ may fetch only from URLs without those.
      const answer = await fetch(`${location.origin}${page}/running`, {
        signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
      });
      if (answer.ok) running = await answer.json();
      isKnown = answer.ok;
    } catch {
      isKnown = false;
    }
    if (JSON.stringify([running, isKnown]) !== before) say();
  }

  async function keepAsking() {
    if (!document.hidden) await ask();
    setTimeout(keepAsking, ASK_MILLISECONDS);
  }

  return (number, digest) => {
    if (page && !shown && location.protocol !== "file:") {
      keepAsking();
      document.addEventListener("visibilitychange", () => document.hidden || ask());
    }
    shown = { number, digest };
    for (const part of document.querySelectorAll(".plan-number")) part.textContent = number;
    for (const link of document.querySelectorAll("a[data-with-pick]")) link.search = `?pick=${number}`;
    say();
  };
}
