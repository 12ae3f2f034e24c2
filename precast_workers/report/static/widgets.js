// Tables, tiles, legends and the tooltip. Text only ever goes in through .text(), so it stays text.

import { number } from "./format.js";

/** A cell with more letters than this may wrap. A shorter one fits on a line in any script. */
const LONG_CELL = 22;

export function emptied(selector) {
  const element = d3.select(selector);
  element.selectChildren().remove();
  return element;
}

/** A column has a `title`, and `text(row)` or `draw(cell, row)`. Beyond `most` rows, a button shows the rest. */
export function table(parent, columns, rows, most = Infinity, { printsAll } = {}) {
  const box = parent.append("div").attr("class", "listing");
  const element = box.append("table");
  const align = (column) => (column.left ? "left" : null);
  element
    .append("thead")
    .append("tr")
    .selectAll("th")
    .data(columns)
    .join("th")
    .attr("scope", "col")
    .attr("class", align)
    .text((column) => column.title)
    .classed("long", (column) => column.left && column.title.length > LONG_CELL);
  const body = element.append("tbody");
  const add = (some) => {
    for (const row of some) {
      const line = body.append("tr");
      for (const column of columns) {
        const cell = line.append("td").attr("class", align(column));
        if (column.draw) column.draw(cell, row);
        else cell.text(column.text(row));
        if (column.left && cell.text().length > LONG_CELL) cell.classed("long", true);
      }
    }
  };
  add(printsAll ? rows : rows.slice(0, most));
  if (printsAll) foldAfter(box, body.selectAll("tr"), most);
  else if (rows.length > most) offerMore(box, rows.length - most, () => add(rows.slice(most)));
}

function offerMore(parent, count, show) {
  const more = parent.append("button").attr("class", "link more");
  return more.text(`and ${number(count)} more`).on("click", () => {
    show();
    more.remove();
  });
}

/** On screen, `items` beyond the first `most` wait behind a button. A print has them all. */
export function foldAfter(parent, items, most) {
  const rest = items.filter((_, index) => index >= most).classed("on-paper", true);
  if (rest.size()) offerMore(parent, rest.size(), () => rest.classed("on-paper", false)).classed("on-screen", true);
}

/** A table cell with a bar for `share`, from 0 to 1, beside its text. */
export function meter(cell, share, text, kind = "") {
  const box = cell.append("div").attr("class", `meter ${kind}`);
  box.append("span").text(text);
  box
    .append("div")
    .append("i")
    .style("width", `${Math.min(share, 1) * 100}%`);
}

export function tiles(parent, figures) {
  for (const { label, value, note = "", kind = "" } of figures.filter(Boolean)) {
    const tile = parent.append("div").attr("class", `tile ${kind}`);
    tile.append("span").text(label);
    tile.append("strong").text(value);
    tile.append("small").text(note);
  }
}

/** An entry has a `label`, and the `kind` or the `fill` of its swatch. */
export function legend(parent, entries) {
  const items = parent.append("ul").attr("class", "legend").selectAll("li").data(entries.filter(Boolean)).join("li");
  items
    .append("i")
    .attr("class", (entry) => entry.kind)
    .style("background", (entry) => entry.fill);
  items.append("span").text((entry) => entry.label);
}

export function showTip(event, [title, ...lines]) {
  const tip = d3.select("body").selectAll(".precast-tip").data([0]).join("div").attr("class", "precast-tip");
  tip.text("").append("strong").text(title);
  for (const line of lines.filter(Boolean)) tip.append("div").text(line);
  const { width, height } = tip.node().getBoundingClientRect();
  const place = (at, size, room) => `${Math.max(at + size + 24 > room ? at - size - 12 : at + 12, 0)}px`;
  tip.style("left", place(event.clientX, width, innerWidth)).style("top", place(event.clientY, height, innerHeight));
}

/** Calls `show` for a mouse that passes and for a tap. A tap's tip stays until the next touch, anywhere. */
export function onPointing(svg, show, leave = hideTip) {
  const isTouch = (event) => event.pointerType === "touch";
  svg.on("pointermove.tip", (event) => isTouch(event) || show(event));
  svg.on("pointerleave.tip", (event) => isTouch(event) || leave());
  // A touch that scrolls is cancelled, and never comes up.
  svg.on("pointerup.tip", (event) => {
    if (!isTouch(event)) return;
    show(event);
    addEventListener("pointerdown", leave, { once: true, capture: true });
  });
}

export function hideTip() {
  d3.selectAll(".precast-tip").remove();
}
