// The time axis of the Gantt charts, and the calendar behind them.

import { cut } from "./data.js";
import { DAY, HOUR, number } from "./format.js";
import { label } from "./plot.js";

/** On paper a chart has the most. Below the least it is scaled down. */
export const WIDTHS = { least: 520, most: 1200 };
/** `left` grows with the names of the rows; see names.js. */
export const SHEET = { width: WIDTHS.most, left: 128, right: WIDTHS.most - 8, top: 36 };
/** The widths of an hour of overtime and of a closed hour, where a working hour has 1. */
const SHRUNK = { overtime: 0.4, closed: 0.1 };
/** Over a longer period, single nights are too thin to see. */
const NIGHTS_VISIBLE = 100 * DAY;
const DAYS_OFF_VISIBLE = 800 * DAY;

/** Charts are drawn as wide as they are shown, so that their letters keep their size. Says if that has changed. */
export function fitSheet(room) {
  const width = Math.min(Math.max(Math.round(room), WIDTHS.least), WIDTHS.most);
  const hasChanged = width !== SHEET.width;
  Object.assign(SHEET, { width, right: width - 8 });
  return hasChanged;
}

/** Seconds to pixels. With `shrink`, hours in which none of `lines` works take less room. */
export function timeScale([from, to], lines, shrink) {
  const events = [{ at: from }, { at: to }];
  if (shrink && to - from <= NIGHTS_VISIBLE) {
    for (const calendar of new Set(lines.map((line) => line.calendar))) {
      for (const kind of ["working", "overtime"]) {
        for (const [start, end] of cut(calendar[kind], from, to))
          events.push({ at: start, [kind]: 1 }, { at: end, [kind]: -1 });
      }
    }
  }
  const [moments, widths] = [[from], [0]];
  let [working, overtime] = [0, 0];
  for (const event of d3.sort(events, ({ at }) => at)) {
    if (event.at > moments.at(-1)) {
      const weight = working ? 1 : overtime ? SHRUNK.overtime : SHRUNK.closed;
      widths.push(widths.at(-1) + weight * (event.at - moments.at(-1)));
      moments.push(event.at);
    }
    working += event.working ?? 0;
    overtime += event.overtime ?? 0;
  }
  return d3.scaleLinear(moments, widths.map(d3.scaleLinear([0, widths.at(-1)], [SHEET.left, SHEET.right]))).clamp(true);
}

export function shadeCalendar(svg, { x, period: [from, to] }, calendar, bottom) {
  const band = (kind, spans) => {
    const boxes = spans.map(([start, end]) => `M${x(start)},${SHEET.top}H${x(end)}V${bottom}H${x(start)}Z`);
    svg.append("path").attr("class", kind).attr("d", boxes.join(""));
  };
  const nights = to - from <= NIGHTS_VISIBLE;
  if (nights) band("closed", [[from, to]]);
  if (to - from <= DAYS_OFF_VISIBLE) band("day-off", cut(calendar.daysOff, from, to));
  if (nights) band("overtime", cut(calendar.overtime, from, to));
  if (nights) band("working", cut(calendar.working, from, to));
}

export function calendarLegend({ period: [from, to], clock, lines }) {
  const has = (kind) => lines.some((line) => cut(line.calendar[kind], from, to).length);
  const nights = to - from <= NIGHTS_VISIBLE && !clock.neverCloses;
  return [
    nights && { kind: "closed", label: "night or break" },
    nights && has("overtime") && { kind: "overtime", label: "overtime, for pours" },
    to - from <= DAYS_OFF_VISIBLE && has("daysOff") && { kind: "day-off", label: "weekend or holiday" },
  ];
}

export function drawTimeAxis(svg, view, bottom) {
  const { x, clock, period } = view;
  const rule = (at, top, kind) =>
    svg
      .append("path")
      .attr("class", kind)
      .attr("d", `M${x(at)},${top}V${bottom}`);
  if (clock.inHours) {
    label(svg, SHEET.left - 14, SHEET.top - 8, "hour", "tick", "end");
    for (const hour of d3.ticks(period[0] / HOUR, period[1] / HOUR, SHEET.width / 85)) {
      rule(hour * HOUR, SHEET.top - 4, "hour-rule");
      label(
        svg,
        x(hour * HOUR),
        SHEET.top - 8,
        number(hour),
        "tick",
        x(hour * HOUR) > SHEET.right - 12 ? "end" : "middle",
      );
    }
    return;
  }
  const [from, to] = period;
  const days = (to - from) / DAY;
  const most = Math.max(Math.round(SHEET.width / 100), 7);
  const step = DAY * (days <= most ? 1 : days <= 2 * most ? 2 : 7 * Math.ceil(days / (7 * most)));
  const every = (gap) => d3.range(from - ((from - clock.firstMidnight) % gap), to, gap);
  for (const midnight of every(step)) {
    if (midnight > from) rule(midnight, 4, "day-rule");
    // A shrunk day off, or the stub of a day, has little room for its name.
    const names = [
      (step > 21 * DAY ? clock.dayInYear : clock.day)(midnight),
      ...(step === DAY ? [clock.shortDay(midnight)] : []),
    ];
    const name = names.find((text) => 7.2 * text.length <= x(midnight + step) - x(midnight));
    if (name) label(svg, x(midnight) + 3, 15, name, "day");
  }
  if (days > 12) return;
  const hourWidth = (at) => x(at + HOUR) - x(at);
  const wholeHours = every(HOUR).filter((at) => at >= from);
  const widest = d3.max(wholeHours, hourWidth);
  const gap = HOUR * ([1, 2, 4, 8, 12].find((count) => count * widest >= 34) ?? 24);
  let free = 0;
  for (const at of every(gap)) {
    const open = Math.max(hourWidth(at), hourWidth(at - HOUR)) > widest * 0.9;
    if (at < from || !open || x(at) < free || x(at) > SHEET.right - 8) continue;
    rule(at, SHEET.top - 4, "hour-rule");
    label(svg, x(at), SHEET.top - 7, clock.time(at), "tick", "middle");
    free = x(at) + 31;
  }
}
