// The planner's own columns: the controls that colour and filter by them, and the sums by project.

import { isLate } from "./data.js";
import { duration, number } from "./format.js";
import { meter, table } from "./widgets.js";

const MOST_VALUES = 2000;
const byText = new Intl.Collator("en", { numeric: true }).compare;

export const labelOf = (component, index) => component.labels?.[index] ?? null;

export const distinctValues = (components, valueOf) =>
  [...new Set(components.map(valueOf))].filter((value) => value !== null).toSorted(byText);

export class LabelChoice {
  /** Indexes into the labels, or -1 for none. */
  colourBy = -1;
  #filterBy = -1;
  #value = null;

  constructor({ labels, components }, onChange) {
    this.names = labels;
    if (!labels.length) return;
    // Where a bar shows only the mark, its colour has to tell the project.
    if (components.some(({ mark }) => mark) || (labels[0] === "project" && components.every(({ mould }) => !mould)))
      this.colourBy = 0;
    fillChoice("#colour-by", ["mould", ...labels], this.colourBy + 1, (index) => {
      this.colourBy = index - 1;
      onChange();
    });
    fillChoice("#filter-by", ["everything", ...labels], 0, (index) => {
      this.#filterBy = index - 1;
      const values = distinctValues(components, (own) => labelOf(own, this.#filterBy)).slice(0, MOST_VALUES);
      this.#value = values[0];
      d3.select("#filter-value").attr("hidden", index ? null : "");
      fillChoice("#filter-value", values, 0, (chosen) => {
        this.#value = values[chosen];
        onChange();
      });
      onChange();
    });
  }

  shows = (component) => this.#filterBy < 0 || labelOf(component, this.#filterBy) === this.#value;

  /** For a caption, which is printed when the controls are not. */
  get filter() {
    return this.#filterBy < 0 ? "" : `only ${this.names[this.#filterBy]} ${this.#value}`;
  }

  /** For the end of a heading or a sentence. */
  get aside() {
    return this.filter && ` (${this.filter})`;
  }
}

function fillChoice(selector, texts, chosen, onChange) {
  const select = d3.select(selector);
  select.selectAll("option").data(texts).join("option").text(String);
  select.property("selectedIndex", chosen).on("change", ({ target }) => onChange(target.selectedIndex));
}

/** The one with most lateness first. Sites stand in where nothing has a project, and failed pieces go to nobody. */
export function projectsOf({ works, passages }) {
  const byProject = works.labels[0] === "project" && works.components.some((own) => labelOf(own, 0));
  const groups = d3.group(
    passages.filter(({ failed }) => !failed),
    (own) => (byProject ? labelOf(own, 0) : own.site),
  );
  const projects = Array.from(groups, ([name, own]) => {
    const late = own.filter(isLate);
    return {
      name,
      components: own.length,
      ready: d3.max(own, ({ end }) => end),
      late: late.length,
      lateness: d3.sum(late, ({ lateness }) => lateness),
      mostLate: d3.max(late, ({ lateness }) => lateness),
      cost: d3.sum(late, ({ cost }) => cost),
    };
  });
  const inOrder = (a, b) => b.lateness - a.lateness || !a.name - !b.name || byText(a.name, b.name);
  return projects.some(({ name }) => name) ? projects.toSorted(inOrder) : [];
}

export function drawProjects(parent, projects, { clock, works }) {
  const most = projects[0].lateness || 1;
  const lateness = [
    { title: "Late", text: ({ late }) => number(late) },
    {
      title: "Late in all",
      left: true,
      draw: (cell, own) => meter(cell, own.lateness / most, duration(own.lateness), "late"),
    },
    { title: "Worst", text: ({ late, mostLate }) => (late ? duration(mostLate) : "") },
    { title: "Cost of the late ones", text: ({ cost }) => number(cost) },
  ];
  const columns = [
    { title: works.labels[0] === "project" ? "Project" : "Site", left: true, text: ({ name }) => name ?? "(none)" },
    { title: "Components", text: ({ components }) => number(components) },
    { title: "All ready", left: true, text: ({ ready }) => clock.moment(ready) },
    ...(works.components.some(({ due }) => due !== null) ? lateness : []),
  ];
  table(parent, columns, projects, 20);
}
