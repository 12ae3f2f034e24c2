// The board's list of changes: what a new one does to it, their sentences, and where it is kept.

const MOST_NAMED = 12;
/** The earlier changes of the same piece that each kind takes back. */
const REPLACES = {
  pin: ["pin", "hold"],
  unpin: ["pin", "unpin"],
  hold: ["pin", "hold", "release"],
  release: ["hold", "release"],
};
/** Whether the running plan gives a piece's change anything to do. */
const IS_NEEDED = {
  pin: () => true,
  unpin: (piece) => piece.isPinned,
  hold: (piece) => !piece.isHeld,
  release: (piece) => piece.isHeld,
};

/** A piece has its `id`, and `isPinned` and `isHeld` as in the running plan. Pinning one releases it. */
export function withChange(changes, change, pieces) {
  const isHeld = pieces.filter((piece) => piece.isHeld);
  const before = change.kind === "pin" && isHeld.length ? withChange(changes, { kind: "release" }, isHeld) : changes;
  const ids = new Set(pieces.map((piece) => piece.id));
  const without = (own) => ({ ...own, pieces: own.pieces.filter((id) => !ids.has(id)) });
  const added = { ...change, pieces: pieces.filter(IS_NEEDED[change.kind]).map((piece) => piece.id) };
  const kept = before.map((own) => (REPLACES[change.kind].includes(own.kind) ? without(own) : own));
  return [...kept, added].filter((own) => own.site || own.pieces.length);
}

export function withShift(changes, site, days) {
  return [...changes.filter((own) => own.site !== site), ...(days ? [{ kind: "shift", site, days }] : [])];
}

export const countOf = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function namesOf(ids) {
  const names = ids.length > MOST_NAMED ? [...ids.slice(0, MOST_NAMED), `${ids.length - MOST_NAMED} more`] : ids;
  return [names.slice(0, -1).join(", "), names.at(-1)].filter(Boolean).join(" and ");
}

export const targetOf = ({ carrier, plant, dayName }) =>
  [[carrier, dayName].filter(Boolean).join(" on "), plant].filter(Boolean).join(" at ");

export function sentenceOf(change) {
  const { kind, site, days, pieces } = change;
  if (site) return `${site} is due ${countOf(Math.abs(days), "day")} ${days < 0 ? "sooner" : "later"}.`;
  if (kind === "pin") return `Pin ${namesOf(pieces)} to ${targetOf(change)}.`;
  return `${{ unpin: "Lift the pins of", hold: "Hold", release: "Release" }[kind]} ${namesOf(pieces)}.`;
}

/** One chain's, in this browser. All its tabs share it. */
export class Draft {
  changes = [];
  keepsToday = true;
  /** The key of the changes' trial, and the plan of it that is shown. */
  trial = null;
  pick = null;
  /** The keys of the trials that are still to be deleted. */
  spent = [];
  #name;

  constructor(chain, onOtherTab) {
    this.#name = `precast board ${chain}`;
    this.#load();
    addEventListener("storage", ({ key }) => {
      if (key !== this.#name) return;
      this.#load();
      onOtherTab();
    });
  }

  #load() {
    try {
      Object.assign(this, JSON.parse(localStorage.getItem(this.#name)));
    } catch {
      // The browser keeps nothing for this site, which `set` tells.
    }
  }

  /** Returns whether it will outlast a reload. */
  set(values) {
    Object.assign(this, values);
    try {
      localStorage.setItem(this.#name, JSON.stringify(this));
      return true;
    } catch {
      return false;
    }
  }

  /** The trial was of the changes as they were. */
  setWithoutTrial(values) {
    return this.set({ spent: [...this.spent, this.trial].filter(Boolean), trial: null, pick: null, ...values });
  }
}
