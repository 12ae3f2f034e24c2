// The board: keeps its week, search and trial as Flower has them. Flower draws them, and escapes the users' text.

import { Editor } from "./board_editor.js";
import { fetchOwn, pageOf, pause, troubleIn } from "./live.js";

const IDLE_MILLISECONDS = 1500;
const WAITING_MILLISECONDS = 250;

const runningPlan = () => {
  const { job, digest } = document.getElementById("board-head").dataset;
  return `${job} ${digest}`;
};

const partsOf = (page) => new Map([...page.querySelectorAll("#board [data-part]")].map((own) => [own.id, own]));

class BoardPage {
  #editor;
  #look = new URLSearchParams(location.search);
  /** By part, its markup as Flower sent it. */
  #sent;
  #request = null;
  /** The piece to bring into view. */
  #sought = null;

  constructor(board) {
    this.#sent = new Map([...partsOf(document)].map(([id, own]) => [id, own.outerHTML]));
    this.#editor = board.matches(".editable") ? new Editor(board, this) : null;
    this.#editor?.restore();
    board.addEventListener("click", (event) => {
      const link = event.target.closest("a[data-go]");
      if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      this.#sought = link.dataset.go;
      this.#turnTo("day", new URL(link.href).searchParams.get("day"));
    });
    document.getElementById("board-find").addEventListener("input", ({ target }) => this.#turnTo("find", target.value.trim()));
  }

  async follow() {
    for (;;) {
      if (!document.hidden && !this.#request) await this.refresh();
      await pause(this.#editor?.state === "waiting" ? WAITING_MILLISECONDS : IDLE_MILLISECONDS);
    }
  }

  /** The latest call wins. */
  async refresh() {
    this.#request?.abort();
    const { signal } = (this.#request = new AbortController());
    const query = new URLSearchParams(this.#look);
    const { trial, pick } = this.#editor?.draft ?? {};
    for (const [key, value] of Object.entries({ trial, pick, seen: document.getElementById("board-head").dataset.stamp })) {
      if (value) query.set(key, value);
    }
    let trouble = "";
    try {
      const answer = await fetchOwn(`${location.pathname}?${query}`, { signal });
      const page = answer.status === 204 ? null : await pageOf(answer);
      if (signal.aborted) return;
      if (page?.getElementById("board")) this.#show(page);
      else if (page) trouble = troubleIn(page, answer);
    } catch {
      if (signal.aborted) return;
      trouble = "Flower does not answer";
    }
    this.#request = null;
    Object.assign(document.getElementById("offline"), { hidden: !trouble, textContent: `Not up to date: ${trouble}` });
    this.#bringIntoView();
    if (!trouble) this.#editor?.deleteSpentTrials();
  }

  #turnTo(key, value) {
    if (value) this.#look.set(key, value);
    else this.#look.delete(key);
    history.replaceState(null, "", `${location.pathname}${this.#look.size ? "?" : ""}${this.#look}`);
    this.refresh();
  }

  #show(page) {
    const [focused, before] = [document.activeElement, runningPlan()];
    const wasInWeek = focused.closest("#board-week");
    for (const [id, fresh] of partsOf(page)) {
      if (this.#sent.get(id) === fresh.outerHTML) continue;
      this.#sent.set(id, fresh.outerHTML);
      document.getElementById(id).replaceWith(fresh);
    }
    const isOtherPlan = runningPlan() !== before;
    const isAccepted = this.#editor?.restore(isOtherPlan);
    if (!focused.isConnected && document.activeElement === document.body) {
      (wasInWeek ? this.#editor?.focusedSlot : document.getElementById(focused.id))?.focus({ preventScroll: true });
    }
    const news = document.getElementById("board-news");
    if (isAccepted) {
      Object.assign(news, { hidden: false, tabIndex: -1 });
      news.textContent = "Accepted: the trial is now the running plan. Its report has the instructions and drawings to print.";
      news.focus();
    } else if (isOtherPlan) {
      news.hidden = false;
      news.textContent = "Another plan has been marked as running, and the board now shows that one.";
    } else if (this.#editor?.state === "waiting") news.hidden = true;
  }

  #bringIntoView() {
    const chips = this.#sought ? document.querySelectorAll("#board-week .piece, #board-held .piece") : [];
    const chip = [...chips].find((own) => own.dataset.piece === this.#sought);
    chip?.scrollIntoView({ block: "center" });
    chip?.focus({ preventScroll: true });
    this.#sought = null;
  }
}

export function runBoard(board) {
  new BoardPage(board).follow();
}
