// A Gantt chart's drawing surface. Shapes of one look are joined into one path, which keeps 100,000 of them quick.

import { ID_SIZES, PITCH, namesEveryBar, smallId } from "./bar_ids.js";
import { followPointer } from "./bar_tips.js";
import { cut, isHeldBack, isLate, spansOfWork, stationName, totalLength, workSpans } from "./data.js";
import { duration } from "./format.js";
import { ROLE_ROOM, rowName, rowRoom, rowWidth, textWidth } from "./names.js";
import { canvas, label } from "./plot.js";
import { SHEET, drawTimeAxis, shadeCalendar } from "./timescale.js";

/** For an id that starts on a shorter bar. */
const RUN_ON = 130;

const idKind = ({ role }) => (["added", "recast"].includes(role) ? "id on-dark" : "id");

export class Sheet {
  #paths = new Map();
  /** The boxes with a tooltip. One that is `beside` a component's work gets neither its id nor its outline. */
  #targets = [];

  constructor(parent, view, line, height, title) {
    Object.assign(this, { view, line, bottom: SHEET.top + height });
    this.svg = canvas(parent.append("div").attr("class", "sheet"), SHEET.width, this.bottom + 4, title);
    shadeCalendar(this.svg, view, line.calendar, this.bottom);
    drawTimeAxis(this.svg, view, this.bottom);
    this.shapes = this.svg.append("g");
    this.texts = this.svg.append("g");
    if (view.works.plants.length > 1) this.name(line.name, 14, "plant");
  }

  name(text, middle, kind = "", taken = 0) {
    const room = rowRoom(taken);
    const short = kind === "faint" ? text : this.view.names.other(text, (own) => rowWidth(own) <= room);
    this.#writeName(short, text, middle, kind, room);
  }

  nameComponent(passage, middle) {
    const room = rowRoom(passage.role ? ROLE_ROOM : 0);
    const short = this.view.names.component(passage, room);
    this.#writeName(short, rowName(passage), middle, isLate(passage) ? "late" : "", room);
  }

  #writeName(short, whole, middle, kind, room) {
    const text = label(this.texts, 0, middle + 4, short, `row ${kind}`);
    // A name that differs from others in very many places is squeezed, since it may lose none of them.
    if (rowWidth(short) > room) text.attr("textLength", room).attr("lengthAdjust", "spacingAndGlyphs");
    text.append("title").text(whole);
  }

  shape(kind, path, fill = "") {
    const key = `${kind}|${fill}`;
    if (!this.#paths.has(key)) this.#paths.set(key, []);
    this.#paths.get(key).push(path);
  }

  rule(y, kind = "row-rule") {
    this.shape(kind, `M0,${y}H${SHEET.right}`);
  }

  shows(start, end) {
    return end >= this.view.period[0] && start <= this.view.period[1];
  }

  /** A level line from one moment to another. */
  stroke(kind, start, end, y) {
    if (end > start && this.shows(start, end)) this.shape(kind, `M${this.view.x(start)},${y}H${this.view.x(end)}`);
  }

  box(kind, start, end, top, height, fill) {
    const left = this.view.x(start);
    const width = Math.max(this.view.x(end) - left, 0.6);
    this.shape(
      Math.min(width, height) < 3 ? `${kind} thin` : kind,
      `M${left.toFixed(1)},${top}h${width.toFixed(1)}v${height}h-${width.toFixed(1)}Z`,
      fill,
    );
    return { left, width, top, height };
  }

  /** Gives a box a tooltip. With a `passage`, pointing at it also outlines that component's work. */
  explain(box, describe, passage) {
    this.#targets.push({ ...box, describe, passage, beside: true });
  }

  /** An operation's work, its pauses, and the time for which it then still takes up its place. */
  operation(passage, index, top, height, fill, named) {
    const [from, to] = this.view.period;
    const operation = passage.operations[index];
    const { start, done, leaves, station } = operation;
    if (leaves <= from || start >= to) return;
    const spans = spansOfWork(this.view.works, this.line, index, operation);
    spans.slice(1).forEach(([resumed], before) => this.stroke("pause", spans[before][1], resumed, top + height / 2));
    const boxes = spans
      .filter((span) => span[1] > from && span[0] < to)
      .map((span) => this.box("work", ...span, top, height, fill));
    if (leaves > done && done < to)
      boxes.push({ ...this.box("held", done, leaves, top + height * 0.3, height * 0.4), beside: true });
    const widest = d3.greatest(boxes, (box) => (box.beside ? 0 : box.width));
    const hasId = named && widest && !widest.beside && this.view.labels.shows(passage);
    if (hasId && !this.#write(passage, widest) && namesEveryBar(this.view)) this.#writeFrom(passage, widest);
    const { moment } = this.view.clock;
    const describe = () => [
      `${stationName(this.view.works, this.line, index, station)}: ${duration(totalLength(spans))} of work`,
      `${moment(start)} to ${moment(done)}`,
      leaves > done && `stays until ${moment(leaves)}`,
    ];
    for (const box of boxes) this.#targets.push({ ...box, passage, describe });
  }

  /** The changeover that gets a station ready for a component. It may lie long before the operation. */
  changeover(passage, index, top, height) {
    const { changeover, station } = passage.operations[index];
    if (!changeover || !this.shows(...changeover)) return;
    const { works, clock, period } = this.view;
    const spans = workSpans(this.line, index, station, ...changeover);
    const describe = () => [
      `${stationName(works, this.line, index, station)}: ${duration(totalLength(spans))} of changeover to ${passage.family ?? passage.mould}`,
      changeover.map(clock.moment).join(" to "),
    ];
    for (const span of cut(spans, ...period))
      this.explain(this.box("changeover", ...span, top, height), describe, passage);
  }

  outages(stage, station, top, height) {
    const { works, clock } = this.view;
    for (const span of this.line.outages[stage][station].filter((own) => this.shows(...own))) {
      const box = this.box("outage", ...span, top, height);
      if (box.width > 44)
        label(this.texts, box.left + box.width / 2, top + height / 2 + 3.5, "outage", "note", "middle");
      this.explain(box, () => [
        `Outage of ${stationName(works, this.line, stage, station)}`,
        span.map(clock.moment).join(" to "),
      ]);
    }
  }

  /** From when a component could have started until the plan lets it. */
  heldBack(passage, top, height, named) {
    if (!isHeldBack(passage) || !this.shows(passage.couldStart, passage.start)) return;
    const box = this.box("held-back", passage.couldStart, passage.start, top, height);
    if (named) this.#write({ ...passage, role: null }, box);
    this.explain(box, () => [`Could start ${this.view.clock.moment(passage.couldStart)}`], passage);
  }

  due(passage, middle, size = 5) {
    if (passage.due === null || !this.shows(passage.due, passage.due)) return;
    const at = this.view.x(passage.due);
    this.shape(
      isLate(passage) ? "due missed" : "due",
      `M${at},${middle - size}l${size},${size}l-${size},${size}l-${size},-${size}Z`,
    );
    this.#targets.push({
      left: at - size,
      width: 2 * size,
      top: middle - size,
      height: 2 * size,
      passage,
      describe: () => [],
    });
  }

  /** The ids of a station's row, as `placeIds` has placed them. */
  writeIds({ ids, tiers }, top, height) {
    for (const { passage, text, middle, tier, isThin } of ids) {
      const y = top + (tier === null ? height / 2 : ((tier + 0.5) * height) / tiers);
      const kind = isThin ? "id upright thin" : `${idKind(passage)}${tier === null ? "" : " upright"}`;
      const own = label(this.texts, middle, y + (tier === null ? 4 : 3.5), text, kind, "middle");
      if (tier !== null) own.attr("transform", `rotate(-90,${middle},${y})`);
    }
  }

  /** A curing bar has its lane to itself, so its id may run past its end. */
  #writeFrom(passage, { left: start, width, top, height }) {
    if (height < PITCH) return;
    const text = smallId(this.view, passage, Math.max(width - 4, RUN_ON));
    const left = Math.min(start + 2, SHEET.right - textWidth(text, ID_SIZES.upright));
    label(this.texts, left, top + height / 2 + 3, text, "id upright thin");
  }

  /** Whether the id has found room. */
  #write(passage, { left, width, top, height }) {
    if (width < 8 || height < 11) return false;
    const [cx, cy] = [left + width / 2, top + height / 2];
    const name = this.view.names.onBar(passage);
    const length = textWidth(name, ID_SIZES.level);
    const level = length + 2 <= width;
    if (!level && (length + 2 > height || width < PITCH)) return false;
    const text = label(this.texts, cx, cy + 4, name, idKind(passage), "middle");
    if (!level) text.attr("transform", `rotate(-90,${cx},${cy})`);
    return true;
  }

  finish() {
    for (const [key, parts] of this.#paths) {
      const [kind, fill] = key.split("|");
      this.shapes
        .append("path")
        .attr("class", kind)
        .attr("d", parts.join(""))
        .style("fill", fill || null);
    }
    this.shapes.selectAll(".due, .full, .limit").raise();
    this.shapes.selectAll(".missed").raise();
    this.#markChange();
    followPointer(this.svg, this.#targets, this.view);
  }

  #markChange() {
    const { situation, x } = this.view;
    if (!situation) return;
    const moments = [
      [situation.at, "rescheduled here"],
      [situation.at + situation.freeze, "end of freeze"],
    ];
    for (const [at, name] of moments.slice(0, situation.freeze ? 2 : 1)) {
      if (!this.shows(at, at)) continue;
      const mark = this.svg.append("path").attr("class", at === situation.at ? "now" : "now freeze");
      mark
        .attr("d", `M${x(at)},${SHEET.top - 4}V${this.bottom + 4}`)
        .append("title")
        .text(name);
    }
  }
}
