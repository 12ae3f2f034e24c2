// Names get the room they need, up to a limit. Beyond it they lose what they share, and keep what tells them apart.

import { SHEET } from "./timescale.js";

const ruler = document.createElement("canvas").getContext("2d");
const MARGIN = { least: SHEET.left, mostShare: 0.275, gap: 14 };
/** Beside a row's name, for a replan's note on the component. */
export const ROLE_ROOM = 46;
/** How far a word is followed from the letter in which it differs. */
const WORD_REACH = 6;
const IN_WORD = /[\p{L}\p{N}\p{M}]/u;

export function textWidth(text, size, weight = 400) {
  ruler.font = `${weight} ${size}px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

/** As if bold, so that a name reads the same whether it is late or not. */
export const rowWidth = (text) => textWidth(text, 12, 600);

export const rowName = ({ id, mark, labels }) => (mark ? `${mark} · ${labels[0]}` : id);

/** For each name, the places at which it parts from others that begin like it. */
function findForks(names) {
  const forks = new Map();
  const split = (group, at, passed) => {
    if (group.length === 1) return forks.set(group[0].join(""), passed);
    while (group.every((letters) => letters[at] === group[0][at])) at++;
    for (const part of d3.group(group, (letters) => letters[at]).values()) split(part, at + 1, [...passed, at]);
  };
  const spelt = Array.from(names, (name) => [...name]);
  if (spelt.length) split(spelt, 0, []);
  return forks;
}

/** How soon each letter is kept: the forks at 0, then the words around them, then from both ends inwards. */
function ranks(letters, forks) {
  const last = letters.length - 1;
  const rank = letters.map((_, at) => WORD_REACH + 1 + Math.min(at, last - at));
  for (const fork of forks.map((at) => Math.min(at, last))) {
    rank[fork] = 0;
    for (const step of [-1, 1]) {
      for (let away = 1, at = fork + step; away <= WORD_REACH && IN_WORD.test(letters[at] ?? ""); away++, at += step)
        rank[at] = Math.min(rank[at], away);
    }
  }
  return rank;
}

/** As much of a name as `fits`, and its forks even if they do not. */
function abridged(name, forks, fits) {
  const letters = [...name];
  const rank = ranks(letters, forks);
  const order = d3.sort(letters.keys(), (at) => rank[at]);
  const keeping = (count) => {
    const kept = new Set([-1, ...order.slice(0, count), letters.length]);
    // An ellipsis would take as much room as a single letter.
    const stays = (at) => kept.has(at) || (kept.has(at - 1) && kept.has(at + 1));
    return letters.map((letter, at) => (stays(at) ? letter : stays(at - 1) ? "…" : "")).join("");
  };
  let [low, high] = [d3.sum(rank, (own) => own === 0), letters.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (fits(keeping(middle))) low = middle;
    else high = middle;
  }
  return keeping(low);
}

/** Gives a function that shortens one of `all` until it `fits`, and never to what another has been given. */
function shortener(all) {
  const owners = new Map(all.map((name) => [name, name]));
  let forks;
  return (name, fits) => {
    if (fits(name)) return name;
    forks ??= findForks(new Set(all));
    // Names can differ only in how often a letter repeats. Then nothing but a number tells them apart.
    for (let count = 1; ; count++) {
      const suffix = count > 1 ? ` (${count})` : "";
      const text = abridged(name, forks.get(name) ?? [], (own) => fits(own + suffix)) + suffix;
      if (!owners.has(text)) owners.set(text, name);
      if (owners.get(text) === name) return text;
    }
  };
}

/** A short key for each project: its first letter, and a number where several begin alike. */
function tagsOf(projects) {
  const byLetter = d3.group(d3.sort(projects), (name) => name.match(/\p{L}/u)?.[0].toUpperCase() ?? "P");
  const tags = [...byLetter].flatMap(([letter, own]) => own.map((name, at) => [name, letter + (own[1] ? at + 1 : "")]));
  return new Map(projects.size > 1 ? tags : []);
}

/** A report's names by kind. Each is told from all of its kind, so it reads the same in every period. */
export class Names {
  #widest;

  constructor(works, situation) {
    const components = [...works.components, ...(situation?.components ?? [])];
    const values = (index) => components.flatMap(({ labels }) => labels?.[index] ?? []);
    this.works = works;
    this.tags = tagsOf(new Set(components.flatMap(({ mark, labels }) => (mark ? [labels[0]] : []))));
    this.mark = shortener(components.map(({ id, mark }) => mark ?? id));
    this.bar = shortener(components.map((own) => this.onBar(own)));
    this.labels = works.labels.map((_, index) => shortener(values(index)));
    this.#widest = d3.max(works.components, (own) => rowWidth(rowName(own))) + (situation ? ROLE_ROOM : 0);
  }

  /** Projects may share marks, and colour is lost in print, so a bar also has its project's key. */
  onBar({ id, mark, labels }) {
    return mark && this.tags.size ? `${this.tags.get(labels[0])}/${mark}` : (mark ?? id);
  }

  /** Sets the charts' margin for a plan. All have the same, so that their time axes line up. */
  fit(lines) {
    const { stages, plants, usage } = this.works;
    const named = [...stages, ...(usage?.pools ?? []), ...lines.flatMap(({ daily }) => daily ?? [])];
    const rows = [...new Set([...named, ...(plants.length > 1 ? lines : [])].map(({ name }) => name))];
    this.other = shortener(rows);
    const numbers = d3.max(lines, ({ outages }) => d3.max(outages, (stations) => numberRoom(stations.length)));
    const widest = Math.max(this.#widest, d3.max(rows, rowWidth) + numbers);
    SHEET.left = Math.min(
      Math.max(Math.ceil(widest) + MARGIN.gap, MARGIN.least),
      Math.round(SHEET.width * MARGIN.mostShare),
    );
  }

  /** A component's row. Its project gets what the mark leaves, and at least a third. */
  component({ id, mark, labels }, room) {
    const fits = (text) => rowWidth(text) <= room;
    if (!mark) return this.mark(id, fits);
    const project = this.labels[0](labels[0], (text) => fits(`${mark} · ${text}`) || rowWidth(text) <= room / 3);
    return `${this.mark(mark, (text) => fits(`${text} · ${project}`))} · ${project}`;
  }
}

/** Beside a stage's name, for the number of one of `count` stations. */
export const numberRoom = (count) => (count > 1 ? 7 * String(count).length + 2 : 0);
/** For a row's name, of which `taken` is used for something else. */
export const rowRoom = (taken) => SHEET.left - MARGIN.gap - taken;
