// The Gantt charts: a row per station, and a row per component.

import { namesEveryBar, placeIds } from "./bar_ids.js";
import { ROLE_FILLS, stageFill } from "./colours.js";
import { cut, isHeldBack, isLate, passagesOf, roleName } from "./data.js";
import { counted } from "./format.js";
import { numberRoom } from "./names.js";
import { label } from "./plot.js";
import { Sheet } from "./sheet.js";
import { SHEET, calendarLegend } from "./timescale.js";
import { legend } from "./widgets.js";

const LANE = 15;
const DUE_ROW = 20;
const HOLD_ROW = 20;
const COMPONENT_ROW = 18;
/** Rows that fit a printed page. */
const ROWS_PER_SHEET = 32;
const MOST_NAMED_ROWS = 400;
const MOST_NAMED_LANES = 80;
const MOST_NAMED_BARS = 1000;

const inPeriod =
  ({ period: [from, to] }) =>
  (passage) =>
    passage.end > from && (passage.couldStart ?? passage.start) < to;

export function drawStations(parent, view, lines = view.lines) {
  for (const line of lines) {
    if (line.passages.length) drawLine(parent, view, line);
    else parent.append("p").attr("class", "hint").text(`${line.name} makes nothing in this plan.`);
  }
  const roles = new Map(passagesOf(lines).map((passage) => [passage.role, roleName(passage)]));
  const projects = new Set(
    passagesOf(lines)
      .filter(inPeriod(view))
      .map(({ labels }) => labels?.[0]),
  );
  const marked = Object.keys(ROLE_FILLS).filter((role) => roles.has(role));
  legend(parent, [
    ...view.colours.legend([...view.names.tags].filter(([project]) => projects.has(project))),
    ...marked.map((role) => ({ fill: ROLE_FILLS[role], label: roles.get(role) })),
    passagesOf(lines).some(({ operations }) => operations.some(({ changeover }) => changeover)) && {
      kind: "changeover",
      label: "changeover",
    },
    showsOutage(view, lines) && { kind: "outage", label: "outage" },
    ...commonLegend(view, lines),
  ]);
}

function drawLine(parent, view, line) {
  const { stages, curingStage } = view.works;
  const passages = line.passages.filter(inPeriod(view));
  const lanes = curingStage === null ? [] : assignLanes(passages.map(({ operations }) => operations[curingStage]));
  const laneCount = (d3.max(lanes) ?? 0) + 1;
  const lane = Math.min(LANE, Math.max(240 / laneCount, namesEveryBar(view) && laneCount <= MOST_NAMED_LANES ? 10 : 0));
  const counts = line.outages.map((stations) => stations.length);
  // Tall enough for an upright id, unless the line would outgrow a page.
  const stationRow = stages.length > 12 || d3.sum(counts) > 16 ? 26 : 46;
  const placed = counts.map((count, stage) =>
    namesEveryBar(view) && stage !== curingStage && passages.length <= MOST_NAMED_BARS
      ? d3.range(count).map((station) => placeIds(view, line, stage, station, passages))
      : null,
  );
  const rows = placed.map((stations) => Math.max(stationRow, d3.max(stations ?? [], ({ height }) => height + 6) ?? 0));
  const heights = counts.map((count, index) =>
    index === curingStage ? Math.max(laneCount * lane + 6, 26) : count * rows[index],
  );
  const holdRow = line.passages.some(isHeldBack) ? HOLD_ROW : 0;
  const dueRow = line.passages.some(({ due }) => due !== null) ? DUE_ROW : 0;
  const sheet = new Sheet(
    parent,
    view,
    line,
    holdRow + d3.sum(heights) + dueRow,
    `Gantt chart by station, ${line.name}`,
  );
  if (holdRow) {
    sheet.rule(SHEET.top);
    sheet.name("held back", SHEET.top + holdRow / 2, "faint");
    for (const passage of passages) sheet.heldBack(passage, SHEET.top + 3, holdRow - 6, true);
  }
  const stageRule = d3.max(counts) > 1 ? "stage-rule" : "row-rule";
  let top = SHEET.top + holdRow;
  stages.forEach((stage, index) => {
    sheet.rule(top, stageRule);
    if (index === curingStage) {
      sheet.name(stage.name, top + heights[index] / 2);
      passages.forEach((passage, at) =>
        sheet.operation(passage, index, top + 3 + lanes[at] * lane, lane * 0.9, view.colours.of(passage), true),
      );
    } else drawStage(sheet, index, passages, top, rows[index], placed[index]);
    top += heights[index];
  });
  sheet.rule(top, stageRule);
  if (dueRow) {
    sheet.name("due", top + dueRow / 2, "faint");
    for (const passage of line.passages.filter(view.labels.shows)) sheet.due(passage, top + dueRow / 2);
  }
  sheet.finish();
  const unnamed = d3.sum(placed.flat(), (station) => station?.unnamed);
  const advice = "Pick a shorter period to see every id.";
  if (unnamed)
    parent
      .append("p")
      .attr("class", "hint")
      .text(`No room for ${counted(unnamed, "id")}. ${advice}`);
}

/** A row for each station, with its outages, its changeovers and its share of `passages`. */
function drawStage(sheet, stage, passages, top, row, placed) {
  const { view, line } = sheet;
  const count = line.outages[stage].length;
  for (let station = 0; station < count; station++) {
    const y = top + station * row;
    if (station) sheet.rule(y);
    // The number stands apart, so that a long name cannot push it out.
    sheet.name(view.works.stages[stage].name, y + row / 2, "", numberRoom(count));
    if (count > 1) label(sheet.texts, SHEET.left - 8, y + row / 2 + 4, station + 1, "station", "end");
    sheet.outages(stage, station, y, row);
  }
  const topOf = ({ operations }) => top + operations[stage].station * row;
  for (const passage of line.passages) sheet.changeover(passage, stage, topOf(passage) + row * 0.25, row * 0.5);
  for (const passage of passages)
    sheet.operation(passage, stage, topOf(passage) + 3, row - 6, view.colours.of(passage), !placed);
  placed?.forEach((ids, station) => sheet.writeIds(ids, top + station * row + 3, row - 6));
}

/** Many components cure at once; in order of time, each takes the first lane that is free. */
function assignLanes(operations) {
  const [freeFrom, lanes] = [[], []];
  for (const at of d3.sort(operations.keys(), (index) => operations[index].start)) {
    const free = freeFrom.findIndex((moment) => moment <= operations[at].start);
    lanes[at] = free < 0 ? freeFrom.length : free;
    freeFrom[lanes[at]] = operations[at].leaves;
  }
  return lanes;
}

export function drawComponents(parent, view) {
  const shown = view.lines.map((line) => [line, line.passages.filter(inPeriod(view)).filter(view.labels.shows)]);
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
      const role = passage.role === "added" ? "rush" : passage.role;
      sheet.nameComponent(passage, middle);
      if (role) label(sheet.texts, SHEET.left - 8, middle + 4, role, `role ${passage.role}`, "end");
    }
    sheet.heldBack(passage, middle - height / 4, height / 2);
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

const showsOutage = ({ period }, lines) =>
  lines.some(({ outages }) => outages.flat().some((spans) => cut(spans, ...period).length));

function commonLegend(view, lines) {
  const passages = passagesOf(lines);
  return [
    passages.some(isHeldBack) && { kind: "held-back", label: "held back" },
    (!view.clock.neverCloses || showsOutage(view, lines)) && { kind: "pause", label: "paused" },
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
