// The picked plan in figures: its tiles, its sequence and its late components.

import { isHeldBack, isLate } from "./data.js";
import { HOUR, counted, duration, hours, number } from "./format.js";
import { labelOf } from "./labels.js";
import { meter, table, tiles } from "./widgets.js";

/** The sequence is cut short after about this many letters, gaps included. */
const SEQUENCE_LETTERS = 200;

/** `plants` and `clock` are missing for a plan whose timetable is not in the file. */
export function drawFigures(parent, { plans, robust }, index, plants, clock) {
  const [makespan, cost] = plans[index];
  const [late, withDue, heldBack, components] = ["late", "withDue", "heldBack", "components"].map((key) =>
    d3.sum(plants || [], (plant) => plant[key]),
  );
  const extra = cost - d3.min(plans, (plan) => plan[1]);
  tiles(parent, [
    {
      label: "Makespan",
      value: hours(makespan),
      note: clock && !clock.inHours ? `ends ${clock.moment(Math.round(makespan * HOUR))}` : "",
    },
    (withDue || plans[0][1] > 0) && {
      label: "Cost",
      value: number(cost),
      note: robust
        ? "at the stated hours"
        : extra > 0
          ? `${number(extra)} above the cheapest`
          : "late, early and transport",
    },
    withDue && {
      label: "Late components",
      value: `${number(late)} of ${number(withDue)}`,
      note: late ? `worst by ${duration(d3.max(plants, ({ mostLate }) => mostLate))}` : "all on time",
      kind: late ? "bad" : "good",
    },
    heldBack && {
      label: "Held back",
      value: `${number(heldBack)} of ${number(components)}`,
      note: "to be just in time",
    },
  ]);
}

export function componentLink(cell, { id }, view, name = id) {
  return cell
    .append("button")
    .attr("class", "link")
    .text(name)
    .on("click", () => view.locate(id));
}

export function drawSequence(parent, view) {
  if (view.lines.length !== 1) return;
  const { passages, works, labels } = view;
  parent.append("h3").text(`Sequence${works.plants.length > 1 ? ` at ${view.lines[0].name}` : ""}${labels.aside}`);
  const list = parent.append("ol").attr("class", "chips");
  const add = (some) => {
    for (const passage of some)
      componentLink(list.append("li").attr("class", passage.role).classed("late", isLate(passage)), passage, view);
  };
  const shown = Math.max(
    d3.bisect(
      d3.cumsum(passages, ({ id }) => id.length + 3),
      SEQUENCE_LETTERS,
    ),
    1,
  );
  add(passages.slice(0, shown));
  if (passages.length <= shown) return;
  const more = list.append("li").attr("class", "rest");
  more
    .append("button")
    .attr("class", "link")
    .text(`and ${number(passages.length - shown)} more`);
  more.on("click", () => {
    more.remove();
    add(passages.slice(shown));
  });
}

/** The first columns of a list of components. */
export function componentColumns(passages, view) {
  const ifGiven = (title, key) =>
    passages.some((passage) => passage[key] !== null) ? [{ title, left: true, text: (passage) => passage[key] }] : [];
  // A mark will do beside a column for its project.
  const nameOf = ({ id, mark }) => (mark && view.works.mainLabels.includes(0) ? mark : id);
  return [
    { title: "Component", left: true, draw: (cell, passage) => componentLink(cell, passage, view, nameOf(passage)) },
    ...(view.lines.length > 1 ? ifGiven("Plant", "plant") : []),
    ...ifGiven("Mould", "mould"),
    ...ifGiven("Site", "site"),
    ...view.works.mainLabels.map((index) => ({
      title: view.works.labels[index],
      left: true,
      text: (passage) => labelOf(passage, index),
    })),
  ];
}

export function drawHeldBack(parent, view) {
  const held = d3.sort(view.passages.filter(isHeldBack), ({ start }) => start);
  const { moment } = view.clock;
  const advice =
    held.length > 1
      ? "These components are to start no sooner than shown"
      : "This component is to start no sooner than shown";
  parent
    .append("p")
    .text(`${advice}, even if the line is free. The components behind wait too, since they enter in order.`);
  const columns = [
    ...componentColumns(held, view),
    { title: "Held until", left: true, draw: (cell, { start }) => cell.append("strong").text(moment(start)) },
    { title: "Could start", left: true, text: ({ couldStart }) => moment(couldStart) },
    { title: "Held for", text: ({ start, couldStart }) => duration(start - couldStart) },
    { title: "Due", left: true, text: ({ due }) => (due === null ? "" : moment(due)) },
    { title: "Delivered", left: true, text: ({ due, lateness }) => (due === null ? "" : moment(due + lateness)) },
  ];
  // Holds are instructions, so a print has them all.
  table(parent, columns, held, 20, { printsAll: true });
}

export function drawCastDays(parent, { verdict, headings, rows }, view) {
  parent
    .append("p")
    .classed("notice warning", rows.length > 0)
    .text(verdict);
  const columns = headings.map((heading, at) => ({
    title: heading[0].toUpperCase() + heading.slice(1),
    left: true,
    ...(at ? { text: (row) => row[at] } : { draw: (cell, [id]) => componentLink(cell, { id }, view) }),
  }));
  const ids = new Set(view.passages.map(({ id }) => id));
  const shown = rows.filter(([id]) => ids.has(id));
  if (shown.length) table(parent, columns, shown, 20);
}

export function drawLate(parent, view) {
  const isNew = ({ id }) => view.newlyLate.has(id);
  const late = d3.sort(
    view.passages.filter(isLate),
    (own) => !isNew(own),
    ({ lateness }) => -lateness,
  );
  const [only, worst, newly] = [view.labels.aside, d3.max(late, ({ lateness }) => lateness), late.filter(isNew).length];
  const total = duration(d3.sum(late, ({ lateness }) => lateness));
  parent
    .append("p")
    .text(
      late.length ? `${counted(late.length, "component")}, ${total} late in all${only}.` : `Nothing is late${only}.`,
    );
  if (!late.length) return;
  const columns = [
    ...componentColumns(late, view),
    { title: "Due", left: true, text: ({ due }) => view.clock.moment(due) },
    { title: "Delivered", left: true, text: ({ due, lateness }) => view.clock.moment(due + lateness) },
    {
      title: "Late by",
      left: true,
      draw: (cell, { lateness }) => meter(cell, lateness / worst, duration(lateness), "late"),
    },
    { title: "Cost", text: ({ cost }) => number(cost) },
    ...(newly
      ? [
          {
            title: "Change",
            left: true,
            draw: (cell, own) => cell.classed("loss", true).text(isNew(own) ? "newly late" : ""),
          },
        ]
      : []),
  ];
  table(parent, columns, late, Math.max(newly, 20));
}
