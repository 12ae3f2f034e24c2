// The Gantt charts: a row per station, and a row per component.

import { ROLE_FILLS, stageFill } from "./colours.js";
import { isLate, passagesOf } from "./data.js";
import { counted } from "./format.js";
import { label } from "./plot.js";
import { Sheet, roleName } from "./sheet.js";
import { SHEET, calendarLegend } from "./timescale.js";
import { legend } from "./widgets.js";

const LANE = 15;
const DUE_ROW = 20;
const COMPONENT_ROW = 18;
/** Rows that fit a printed page. */
const ROWS_PER_SHEET = 32;
const MOST_NAMED_ROWS = 400;

const inPeriod =
  ({ period: [from, to] }) =>
  (passage) =>
    passage.end > from && passage.start < to;

export function drawStations(parent, view, lines = view.lines) {
  for (const line of lines) {
    if (line.passages.length) drawLine(parent, view, line);
    else parent.append("p").attr("class", "hint").text(`${line.name} makes nothing in this plan.`);
  }
  const roles = new Map(passagesOf(lines).map((passage) => [passage.role, roleName(passage)]));
  const marked = Object.keys(ROLE_FILLS).filter((role) => roles.has(role));
  legend(parent, [
    ...view.colours.legend,
    ...marked.map((role) => ({ fill: ROLE_FILLS[role], label: roles.get(role) })),
    ...commonLegend(view, lines),
  ]);
}

function drawLine(parent, view, line) {
  const { stages, curingStage } = view.works;
  const passages = line.passages.filter(inPeriod(view));
  const lanes = curingStage === null ? [] : assignLanes(passages.map(({ operations }) => operations[curingStage]));
  const laneCount = (d3.max(lanes) ?? 0) + 1;
  const lane = Math.min(LANE, 240 / laneCount);
  // Tall enough for an upright id, unless the line would outgrow a page.
  const stationRow = stages.length > 12 ? 26 : 46;
  const heights = stages.map((_, index) => (index === curingStage ? Math.max(laneCount * lane + 6, 26) : stationRow));
  const dueRow = line.passages.some(({ due }) => due !== null) ? DUE_ROW : 0;
  const sheet = new Sheet(parent, view, line, d3.sum(heights) + dueRow, `Gantt chart by station, ${line.name}`);
  let top = SHEET.top;
  stages.forEach((stage, index) => {
    sheet.rule(top);
    sheet.name(stage.name, top + heights[index] / 2);
    passages.forEach((passage, at) => {
      const [y, height] = index === curingStage ? [top + 3 + lanes[at] * lane, lane * 0.9] : [top + 3, stationRow - 6];
      sheet.operation(passage, index, y, height, view.colours.of(passage), true);
    });
    top += heights[index];
  });
  sheet.rule(top);
  if (dueRow) {
    sheet.name("due", top + dueRow / 2, "faint");
    for (const passage of line.passages) sheet.due(passage, top + dueRow / 2);
  }
  sheet.finish();
}

/** Many components cure at once; each takes the first lane that is free. */
function assignLanes(operations) {
  const freeFrom = [];
  return operations.map(({ start, leaves }) => {
    const free = freeFrom.findIndex((moment) => moment <= start);
    const lane = free < 0 ? freeFrom.length : free;
    freeFrom[lane] = leaves;
    return lane;
  });
}

export function drawComponents(parent, view) {
  const shown = view.lines.map((line) => [line, line.passages.filter(inPeriod(view))]);
  const count = d3.sum(shown, ([, passages]) => passages.length);
  const named = count <= MOST_NAMED_ROWS;
  for (const [line, passages] of shown.filter(([, some]) => some.length)) {
    const perSheet = Math.ceil(passages.length / (named ? Math.ceil(passages.length / ROWS_PER_SHEET) : 1));
    const row = named ? COMPONENT_ROW : Math.min((ROWS_PER_SHEET * COMPONENT_ROW) / passages.length, COMPONENT_ROW);
    for (let first = 0; first < passages.length; first += perSheet) {
      drawRows(parent, view, line, passages.slice(first, first + perSheet), row);
    }
  }
  if (!named || !count) {
    const advice = count ? " Pick a shorter period to see their ids." : "";
    parent
      .append("p")
      .attr("class", "hint")
      .text(`${counted(count, "component")} in this period.${advice}`);
  }
  const stages = view.works.stages.map((stage, index) => ({ fill: stageFill(stage, index), label: stage.name }));
  legend(parent, [...stages, { kind: "wait", label: "waits" }, ...commonLegend(view, view.lines)]);
}

function drawRows(parent, view, line, passages, row) {
  const sheet = new Sheet(parent, view, line, passages.length * row, `Gantt chart by component, ${line.name}`);
  const named = row === COMPONENT_ROW;
  const height = named ? row - 6 : Math.max(row, 1);
  passages.forEach((passage, at) => {
    const middle = SHEET.top + (at + 0.5) * row;
    if (named) {
      sheet.rule(middle - row / 2);
      const role = { added: "rush", frozen: "frozen", updated: "updated" }[passage.role];
      sheet.name(passage.id, middle, isLate(passage) ? "late" : "", role ? 46 : 0);
      if (role) label(sheet.texts, SHEET.left - 8, middle + 4, role, `role ${passage.role}`, "end");
    }
    passage.operations.forEach(({ start }, index) => {
      if (index && named) sheet.stroke("wait", passage.operations[index - 1].leaves, start, middle);
      sheet.operation(passage, index, middle - height / 2, height, stageFill(view.works.stages[index], index));
    });
    if (isLate(passage) && named)
      sheet.stroke("lateness", passage.due, passage.due + passage.lateness, middle + row / 2 - 2);
    sheet.due(passage, middle, named ? 5 : 1.5);
  });
  sheet.rule(sheet.bottom);
  sheet.finish();
}

function commonLegend(view, lines) {
  const passages = passagesOf(lines);
  return [
    !view.clock.neverCloses && { kind: "pause", label: "paused" },
    passages.some(({ operations }) => operations.some(({ done, leaves }) => leaves > done)) && {
      kind: "held",
      label: "done, cannot move on",
    },
    passages.some(({ due }) => due !== null) && { kind: "due", label: "due" },
    passages.some(isLate) && { kind: "due missed", label: "due, missed" },
    view.situation && { kind: "now", label: "moment of the change" },
    view.situation?.freeze && { kind: "now freeze", label: "end of the freeze" },
    ...calendarLegend(view),
  ];
}
