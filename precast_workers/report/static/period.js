// Which stretch of the plan the Gantt charts show, and the controls that move it.

import { isLate, passagesOf } from "./data.js";
import { DAY, HOUR } from "./format.js";
import { canvas, label } from "./plot.js";
import { SHEET, WIDTHS } from "./timescale.js";
import { emptied } from "./widgets.js";

const LENGTHS = [
  ["Day", DAY],
  ["3 days", 3 * DAY],
  ["Week", 7 * DAY],
  ["4 weeks", 28 * DAY],
];
/** About as many components as one chart can show with their ids. Without nights there is room for more. */
const READABLE = { inShifts: 36, roundTheClock: 60 };

export class Period {
  constructor(clock, horizon) {
    Object.assign(this, { clock, horizon, start: 0, length: Infinity, end: horizon, work: [] });
  }

  /** The lengths worth offering. Where time is plain hours, they are shares of the plan. */
  get lengths() {
    const inHours = [16, 4]
      .map((share) => d3.tickStep(0, this.horizon / HOUR, share))
      .map((count) => [`${count} h`, count * HOUR]);
    return [
      ...(this.clock.inHours ? inHours : LENGTHS).filter(([, length]) => length < this.end),
      ["Whole plan", Infinity],
    ];
  }

  get isWhole() {
    return this.length >= this.end;
  }

  get span() {
    return this.isWhole ? [0, this.end] : this.spanFrom(this.start);
  }

  spanFrom(start) {
    return [Math.max(start, 0), Math.min(start + this.length, this.horizon)];
  }

  /** Follows a newly picked plan, with a little room after its end. */
  fit(makespan) {
    this.makespan = makespan;
    this.end = Math.min(makespan + Math.max(makespan * 0.01, HOUR / 2), this.horizon);
    if (this.start >= makespan) this.moveTo(makespan);
  }

  /** Whether anyone works in the period that begins at `start`. */
  hasWork(start) {
    return this.work.some(([from, to]) => to > start && from < start + this.length);
  }

  /** Opens on the longest period that is still readable: from today, unless the plan `begins` later. */
  open(components, begins) {
    const most = ((this.clock.neverCloses ? READABLE.roundTheClock : READABLE.inShifts) * SHEET.width) / WIDTHS.most;
    const today = this.clock.now() ?? begins;
    const isUnderWay = this.#midnight(today) > begins && today < this.makespan;
    const readable = components > most ? 1.3 * (most / components) * this.end : Infinity;
    const longest = Math.min(readable, isUnderWay ? 7 * DAY : Infinity);
    this.length = (this.lengths.findLast(([, length]) => length <= longest) ?? this.lengths[0])[1];
    this.moveToWork(Math.max(today, begins));
  }

  /** To the day of `moment` or the next with work, and after the plan's end to its last. */
  moveToWork(moment) {
    const day = this.#midnight(moment);
    const next = d3.min(this.work, ([from, to]) => (to > day ? Math.max(from, day) : undefined));
    this.moveTo(next ?? d3.max(this.work, ([, to]) => to - 1) ?? 0);
  }

  /** Starts at the midnight before `moment`. */
  moveTo(moment) {
    this.start = this.#midnight(moment);
  }

  #midnight(moment) {
    const unit = this.clock.inHours ? HOUR : DAY;
    return moment - ((moment - this.clock.firstMidnight) % unit);
  }

  /** A period earlier or later, and past those without work. */
  #step(direction) {
    const { firstMidnight } = this.clock;
    const starts = d3.range(
      this.start,
      direction > 0 ? this.makespan : firstMidnight - this.length,
      direction * this.length,
    );
    const start = starts.slice(1).find((own) => this.hasWork(own)) ?? this.start + direction * this.length;
    this.start = Math.max(start, firstMidnight);
  }

  #showToday() {
    if (this.isWhole) this.length = DAY;
    this.moveToWork(this.clock.now());
  }

  drawControls(lines, onChange) {
    const act = (change) => (event, datum) => {
      change(datum);
      onChange();
    };
    d3.select("#period-lengths")
      .selectAll("button")
      .data(this.lengths)
      .join("button")
      .text(([name]) => name)
      .attr("aria-pressed", ([, length]) => length === (this.isWhole ? Infinity : this.length))
      .on(
        "click",
        act(([, length]) => (this.length = length)),
      );
    const [from, to] = this.span;
    d3.select("#earlier")
      .property("disabled", from <= 0)
      .on(
        "click",
        act(() => this.#step(-1)),
      );
    d3.select("#later")
      .property("disabled", this.isWhole || to >= this.makespan)
      .on(
        "click",
        act(() => this.#step(1)),
      );
    d3.select("#today")
      .attr("hidden", this.clock.now() === null ? "" : null)
      .on(
        "click",
        act(() => this.#showToday()),
      );
    const parent = emptied("#navigator");
    if (!this.isWhole) this.#drawNavigator(parent, passagesOf(lines), onChange);
  }

  /** The whole plan as a strip, with a tick where each component ends. A click or a drag moves the period. */
  #drawNavigator(parent, passages, onChange) {
    const x = d3.scaleLinear([0, this.end], [SHEET.left, SHEET.right]).clamp(true);
    const svg = canvas(parent, SHEET.width, 20, "The period shown, within the whole plan");
    label(svg, 0, 14, "whole plan", "row faint");
    svg.append("path").attr("class", "closed").attr("d", `M${SHEET.left},0H${SHEET.right}v20H${SHEET.left}Z`);
    for (const [late, group] of d3.sort(d3.group(passages, isLate), ([key]) => key)) {
      svg
        .append("path")
        .attr("class", late ? "ends late" : "ends")
        .attr("d", group.map(({ end }) => `M${x(end).toFixed(1)},${late ? 10 : 4}v6`).join(""));
    }
    const frame = svg.append("rect").attr("class", "frame").attr("y", 1).attr("height", 18);
    const place = () => frame.attr("x", x(this.span[0])).attr("width", Math.max(x(this.span[1]) - x(this.span[0]), 2));
    const follow = (event) => {
      this.moveTo(Math.max(x.invert(d3.pointer(event, svg.node())[0]) - this.length / 2, 0));
      place();
    };
    place();
    svg.call(d3.drag().on("start drag", follow).on("end", onChange));
  }
}
