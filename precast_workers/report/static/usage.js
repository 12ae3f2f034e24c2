// How many things of each pool are in use over time.

import { POOL_FILLS } from "./colours.js";
import { cut, totalLength } from "./data.js";
import { number, percent } from "./format.js";
import { label } from "./plot.js";
import { Sheet } from "./sheet.js";
import { SHEET, calendarLegend } from "./timescale.js";
import { legend } from "./widgets.js";

const USAGE_ROW = 34;
const POOLS_PER_SHEET = 16;
const MOST_POOLS = 64;

/** The pools that a line uses, with the spans for which one of their things is held. */
function poolsOf(line, { works, colours }) {
  const byNumber = d3.index(line.passages, (passage) => passage.number);
  return works.usage.pools.flatMap(({ name, stocks, holders, first, last, untilNextStage, colour }) => {
    const passages = holders.flatMap((holder) => byNumber.get(holder) ?? []);
    if (!passages.length || !stocks[line.index]) return [];
    const spans = passages.map(({ operations }) => [
      operations[first].start,
      untilNextStage ? operations[last + 1].start : operations[last].done,
    ]);
    const { size, awayUntil } = stocks[line.index];
    const away = awayUntil.filter((until) => until > works.now).map((until) => [works.now, until]);
    return [{ name, size, away, fill: POOL_FILLS[colour] ?? colours.byType(passages[0]), spans }];
  });
}

/** [from, to, how many are held] for every stretch in which any is. */
function levels(spans) {
  const changes = d3.sort(
    spans.flatMap(([start, end]) => [
      [start, 1],
      [end, -1],
    ]),
    ([at]) => at,
  );
  let held = 0;
  return d3
    .pairs(changes, ([from, change], [to]) => [from, to, (held += change)])
    .filter(([from, to, count]) => count && to > from);
}

export function drawUsage(parent, view) {
  const [from, to] = view.period;
  for (const line of view.lines.filter(({ passages }) => passages.length)) {
    let pools = poolsOf(line, view);
    if (pools.length > POOLS_PER_SHEET)
      pools = pools.filter(({ spans }) => spans.some(([start, end]) => end > from && start < to));
    for (let first = 0; first < Math.min(pools.length, MOST_POOLS); first += POOLS_PER_SHEET) {
      drawPools(parent, view, line, pools.slice(first, first + POOLS_PER_SHEET));
    }
    if (pools.length > MOST_POOLS) {
      parent
        .append("p")
        .attr("class", "hint")
        .text(`${number(pools.length - MOST_POOLS)} more kinds are in use; pick a shorter period.`);
    }
  }
  const away = view.lines.some((line) =>
    view.works.usage.pools.some(({ stocks }) => stocks[line.index]?.awayUntil.at(-1) > from),
  );
  legend(parent, [
    { kind: "full", label: "all in use" },
    away && { kind: "outage", label: "away" },
    ...calendarLegend(view),
  ]);
  parent
    .append("p")
    .attr("class", "hint")
    .text(
      "Beside each name: the most in use at once, and the average share in use round the clock, over the whole plan.",
    );
}

function drawPools(parent, view, line, pools) {
  const sheet = new Sheet(parent, view, line, pools.length * USAGE_ROW, `${view.works.usage.title}, ${line.name}`);
  const [first, last] = [line.passages[0].start, d3.max(line.passages, ({ end }) => end)];
  pools.forEach(({ name, size, away, fill, spans }, row) => {
    const top = SHEET.top + row * USAGE_ROW;
    const stretches = levels(spans);
    const peak = d3.max(stretches, ([, , count]) => count) ?? 0;
    const unit = (USAGE_ROW - 7) / (size ?? peak);
    const available = size * (last - first) - totalLength(away.flatMap((span) => cut([span], first, last)));
    const use = size ? ` of ${number(size)} · ${percent(totalLength(spans) / (available || 1))}` : "";
    const shown = ([since, until]) => sheet.shows(since, until);
    sheet.rule(top);
    sheet.name(name, top + 11);
    label(sheet.texts, 0, top + 28, `peak ${number(peak)}${use}`, "use");
    for (const [start, end, count] of levels(away).filter(shown)) {
      const box = sheet.box("outage", start, end, top + 7, count * unit);
      sheet.explain(box, () => [name, `${number(count)} of ${number(size)} away until ${view.clock.moment(end)}`]);
    }
    for (const [start, end, count] of stretches.filter(shown))
      sheet.box("level", start, end, top + USAGE_ROW - count * unit, count * unit, fill);
    for (const [start, end, count] of (away.length ? levels([...spans, ...away]) : stretches).filter(shown))
      if (count === size) sheet.stroke("full", start, end, top + 7);
  });
  sheet.rule(sheet.bottom);
  sheet.finish();
}
