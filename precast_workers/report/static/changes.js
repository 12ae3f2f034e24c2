// A reschedule: what the new plan changes on the floor, and the idle time that the rush orders could use.

import { passagesOf, roleName } from "./data.js";
import { counted, duration, hours, number, signed } from "./format.js";
import { drawInstructions } from "./moves.js";
import { componentLink } from "./summary.js";
import { emptied, meter, table, tiles } from "./widgets.js";

export function drawChanges(view, { changes, instructions }, runningLines) {
  const { situation, clock } = view;
  const figures = emptied("#change-figures");
  const orders = Object.entries({
    added: "rush",
    recast: "recast",
    dropped: "dropped",
    "on hold": "on hold",
    updated: "updated",
    frozen: "frozen",
  });
  const counts = orders.flatMap(([key, name]) =>
    situation[key].length ? [`${number(situation[key].length)} ${name}`] : [],
  );
  d3.select("#situation").text([`Rescheduled at ${clock.moment(situation.at)}`, ...counts].join(" · "));
  const saving = (what, saved, baseline, format) => ({
    label: `${what} ${saved < 0 ? "added" : "saved"}`,
    value: format(Math.abs(saved)),
    note: `the baseline has ${format(baseline)}`,
    kind: saved > 0 ? "good" : "",
  });
  tiles(figures, [
    changes && saving("Time", changes.saved_hours, situation.baseline[0], hours),
    changes && saving("Cost", changes.saved_cost, situation.baseline[1], number),
    changes && { label: "Moved", value: number(changes.moved.length), note: "out of their place in the order" },
    changes && {
      label: "Newly late",
      value: number(changes.newly_late.length),
      note: "on time in the running plan",
      kind: changes.newly_late.length ? "bad" : "good",
    },
  ]);
  const [makespan, cost] = situation.running;
  d3.select("#baseline").text(
    `The baseline is the running plan with the rush orders put at the end. Before the change, that plan took ${hours(makespan)} and cost ${number(cost)}.`,
  );
  drawInstructions(emptied("#instructions"), instructions, view);
  drawShifts(emptied("#changes"), view, changes, passagesOf(runningLines));
  drawIdle(emptied("#idle"), view);
}

function drawShifts(parent, view, changes, running) {
  const before = new Map(running.map((passage) => [passage.id, passage]));
  const [moved, { newlyLate }] = [new Set(changes?.moved), view];
  const plants = new Set(view.lines.map(({ name }) => name));
  const notes = (now, old) => [
    now.role !== "frozen" && !(old && now.role === "failed") && roleName(now),
    moved.has(now.id) && (old.plant === now.plant ? "moved" : `${old.plant} → ${now.plant}`),
    newlyLate.has(now.id) && "newly late",
  ];
  const rows = [
    ...view.passages.map((now) => ({ passage: now, now, old: before.get(now.id) })),
    ...running
      .filter(({ role, plant }) => ["dropped", "on hold"].includes(role) && plants.has(plant))
      .filter(view.labels.shows)
      .map((old) => ({ passage: old, old })),
  ]
    .map((row) => ({ ...row, note: notes(row.passage, row.old).filter(Boolean).join(", ") }))
    .filter(({ now, note }) => note || (now.shift && now.start >= view.situation.at));
  parent.append("h3").text(`${counted(rows.length, "component")} affected${view.labels.aside}`);
  if (!rows.length) return;
  const start = (passage) => (passage ? view.clock.moment(passage.start) : "–");
  const columns = [
    {
      title: "Component",
      left: true,
      draw: (cell, { now, old }) => (now ? componentLink(cell, now, view) : cell.text(old.id)),
    },
    {
      title: "Change",
      left: true,
      draw: (cell, { passage, note }) => cell.classed("loss", newlyLate.has(passage.id)).text(note || "shifted"),
    },
    { title: "Start before", left: true, text: ({ old }) => start(old) },
    { title: "Start now", left: true, text: ({ now }) => start(now) },
    { title: "Shift", text: ({ now, old }) => (now && old ? signed(now.shift ?? 0, duration) : "") },
  ];
  table(
    parent,
    columns,
    d3.sort(
      rows,
      ({ passage }) => !newlyLate.has(passage.id),
      ({ now, old }) => Boolean(now && old),
      ({ passage }) => passage.start,
    ),
    Math.max(rows.filter(({ passage }) => newlyLate.has(passage.id)).length, 15),
  );
}

function drawIdle(parent, { situation: { idleHours, rushHours }, works }) {
  const most = d3.max([...idleHours, ...rushHours]) || 1;
  const bars = (title, values, kind) => ({
    title,
    left: true,
    draw: (cell, index) => meter(cell, values[index] / most, hours(values[index]), kind),
  });
  parent.append("h3").text("Idle time beside the rush work");
  const columns = [
    { title: "Stage", left: true, text: (index) => works.stages[index].name },
    bars("Idle in the running plan", idleHours, ""),
    bars("Rush work", rushHours, "rush"),
  ];
  table(parent, columns, d3.range(works.stages.length));
  parent
    .append("p")
    .attr("class", "hint")
    .text("Idle time is in clock hours, from a stage's first operation to its last, over all plants.");
}
