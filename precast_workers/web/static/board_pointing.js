// Choosing pieces and then their target: by clicks, taps or keys alike. A mouse may also drag.

import { countOf, namesOf } from "./board_changes.js";

const DRAG_PIXELS = 6;
const CELL = "#board-week [data-day]";
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const pieceOf = ({ dataset, title }) => ({
  id: dataset.piece,
  kinds: JSON.parse(dataset.kinds),
  site: dataset.site,
  about: title,
  isHeld: "held" in dataset,
  isPinned: "pinned" in dataset,
});

const piecesIn = (element) => [...element.querySelectorAll("button.piece")].map(pieceOf);

/** Why a row cannot take these pieces, or nothing. The row of days takes any. */
function misfitIn(row, pieces) {
  const { kind } = row.dataset;
  const misfit = kind !== undefined && pieces.find(({ kinds }) => (kind ? !kinds.includes(kind) : kinds.length));
  return misfit ? `${misfit.id} is cast ${misfit.kinds.length ? `on a ${misfit.kinds.join(" or ")}` : "in its own mould"}.` : "";
}

export class Pointing {
  /** By id. They stay selected from week to week. */
  selected = new Map();
  #board;
  #hooks;
  /** The row and column of the one cell that Tab reaches. */
  #place = null;

  /** `hooks` has `onSelect()`, `onPin(target)` and `onRefusal(sentence)`. */
  constructor(board, hooks) {
    [this.#board, this.#hooks] = [board, hooks];
    board.addEventListener("click", ({ target }) => this.#click(target));
    board.addEventListener("keydown", (event) => this.#key(event));
    board.addEventListener("pointerdown", (event) => this.#press(event));
    board.addEventListener("focusin", ({ target }) => target.closest(CELL) && this.#enter(target.closest(CELL)));
  }

  get pieces() {
    return [...this.selected.values()];
  }

  get sentence() {
    const { pieces } = this;
    if (!pieces.length) return "Select pieces, or a cast by its first line. Then choose their day and carrier.";
    const about = pieces.length > 1 ? countOf(pieces.length, "piece") : pieces[0].about;
    const names = `${namesOf([...this.selected.keys()])}${about ? ` (${about})` : ""}`;
    return `${names}: choose a cell, or a day for any carrier.`;
  }

  select(pieces) {
    this.selected = new Map(pieces.map((piece) => [piece.id, piece]));
    this.#showSelection();
    this.#hooks.onSelect();
  }

  /** After the week was drawn anew. */
  restore() {
    for (const button of this.#board.querySelectorAll("#board-week button")) button.tabIndex = -1;
    this.#enter(this.#cellAt(this.#place) ?? this.#board.querySelector(`${CELL}[data-refusal=""]`) ?? this.#cellAt([0, 1]));
    this.#showSelection();
  }

  get focusedSlot() {
    return this.#cellAt(this.#place)?.querySelector(".slot");
  }

  #showSelection() {
    const { pieces } = this;
    for (const button of this.#board.querySelectorAll("button.piece")) {
      const state = String(this.selected.has(button.dataset.piece));
      if (button.getAttribute("aria-pressed") !== state) button.setAttribute("aria-pressed", state);
    }
    for (const row of this.#rows) row.classList.toggle("takes", pieces.length > 0 && !misfitIn(row, pieces));
  }

  get #rows() {
    return [...this.#board.querySelectorAll("#board-week :is(thead, tbody) tr")];
  }

  #cellAt(place) {
    const cell = place && this.#rows[place[0]]?.cells[place[1]];
    return cell?.matches(CELL) ? cell : null;
  }

  #enter(cell) {
    for (const button of this.#board.querySelectorAll('#board-week [tabindex="0"]')) button.tabIndex = -1;
    for (const button of cell.querySelectorAll("button")) button.tabIndex = 0;
    this.#place = [this.#rows.indexOf(cell.parentElement), cell.cellIndex];
  }

  #click(target) {
    const [chip, cell] = [target.closest(".piece"), target.closest(CELL)];
    if (target.id === "board-select-found") this.select(piecesIn(target.closest("section")));
    else if (chip?.matches("button")) {
      const others = this.pieces.filter((piece) => piece.id !== chip.dataset.piece);
      this.select(others.length < this.selected.size ? others : [...others, pieceOf(chip)]);
    } else if (chip) this.#hooks.onRefusal(`${chip.dataset.piece} is made already.`);
    else if (cell && this.selected.size) this.#pinTo(cell);
    else if (cell) this.select(piecesIn(cell));
  }

  #pinTo(cell) {
    const { day, name: dayName, refusal } = cell.dataset;
    const cause = refusal || misfitIn(cell.parentElement, this.pieces);
    const [carrier, plant] = [cell.parentElement.dataset.carrier, cell.closest("table").dataset.plant];
    if (cause) this.#hooks.onRefusal(cause);
    else this.#hooks.onPin({ day, dayName, carrier: carrier || null, plant: plant || null });
  }

  #key(event) {
    if (event.key === "Escape") this.select([]);
    if (!event.target.closest(CELL) || event.altKey || event.ctrlKey || event.metaKey) return;
    const [step, week] = [STEPS[event.key], { PageUp: "earlier", PageDown: "later" }[event.key]];
    if (step || week) event.preventDefault();
    if (week) document.getElementById(`board-${week}`).click();
    if (step) this.#cellAt(this.#place.map((at, axis) => at + step[axis]))?.querySelector(".slot").focus();
  }

  /** A finger scrolls the board, so it does not drag. */
  #press(press) {
    const source = press.target.closest("button.piece, td > button.slot");
    if (!source || press.pointerType === "touch" || press.button) return;
    const own = source.matches(".piece") ? [pieceOf(source)] : piecesIn(source.parentElement);
    if (!own.length) return;
    const [ghost, dragging] = [document.createElement("div"), new AbortController()];
    const on = (type, listener) => addEventListener(type, listener, { signal: dragging.signal });
    const end = () => {
      dragging.abort();
      ghost.remove();
    };
    on("pointermove", ({ clientX, clientY }) => {
      if (!ghost.isConnected) {
        if (Math.hypot(clientX - press.clientX, clientY - press.clientY) < DRAG_PIXELS) return;
        if (!own.every((piece) => this.selected.has(piece.id))) this.select(own);
        this.#board.append(Object.assign(ghost, { id: "board-ghost", textContent: namesOf([...this.selected.keys()]) }));
      }
      ghost.style.translate = `${clientX + 12}px ${clientY + 12}px`;
    });
    on("pointerup", ({ clientX, clientY }) => {
      const under = ghost.isConnected && document.elementFromPoint(clientX, clientY);
      end();
      if (!under) return;
      // A hand that slips within its own cell has only selected. The click that follows must not undo that.
      const cell = under.closest(CELL);
      if (cell && !cell.contains(source)) this.#pinTo(cell);
      else under.closest("#board-weeks a")?.click();
      const swallow = (click) => click.stopPropagation();
      addEventListener("click", swallow, { capture: true, once: true });
      addEventListener("pointerdown", () => removeEventListener("click", swallow, true), { capture: true, once: true });
      addEventListener("keydown", () => removeEventListener("click", swallow, true), { capture: true, once: true });
    });
    on("pointercancel", end);
    on("keydown", ({ key }) => key === "Escape" && end());
  }
}
