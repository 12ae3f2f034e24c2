// The front: every plan as a point, makespan against cost.

import { hours, number } from "./format.js";
import { label, padded, plot } from "./plot.js";
import { hideTip, showTip } from "./widgets.js";

/** `marks` has the plans with a name, as [name, index]. One plan may have several. */
export const marksOf = ({ marks }, index) => marks.flatMap(([name, at]) => (at === index ? [name] : []));

/** A far-off bound or baseline would squash the front, so it gets a place at the edge instead. */
function withinReach(values, outsider) {
  const [low, high] = d3.extent(values);
  const reach = 1.5 * (high - low) || Infinity;
  return outsider != null && outsider >= low - reach && outsider <= high + reach;
}

/** After a correction has timed the plans anew, they may be out of order, and one may beat another. */
function unbeaten(front) {
  const kept = [];
  for (const plan of d3.sort(front, (a, b) => a[0] - b[0] || a[1] - b[1])) {
    if (!kept.length || plan[1] < kept.at(-1)[1]) kept.push(plan);
  }
  return kept;
}

/** Draws the chart, and returns a function that shows which plan is picked. */
export function drawFront(parent, search, { baseline, onPick, isDrawn = () => true }) {
  const { front, bound, robust } = search;
  const [makespanName, costName] = robust ? ["Mean makespan", "Mean cost"] : ["Makespan", "Cost"];
  const [makespans, costs] = d3.transpose(front);
  const domain = (values, ...others) => padded([...values, ...others.filter((one) => withinReach(values, one))], 0.12);
  const chart = plot(parent, {
    width: 600,
    height: 290,
    xDomain: domain(makespans, bound, baseline?.[0]),
    yDomain: domain(costs, baseline?.[1]),
    xTitle: `${makespanName} (hours)`,
    yTitle: costName,
  });
  const { svg, x, y } = chart;
  if (bound != null) drawBound(chart, bound, withinReach(makespans, bound));
  if (baseline) drawBaseline(chart, baseline);
  chart.steps(unbeaten(front), "front");
  const places = front.map(([makespan, cost]) => [x(makespan), y(cost)]);
  const small = front.length > 40 ? 3 : 4.5;
  places.forEach(([cx, cy], index) => {
    const marks = marksOf(search, index);
    const point = svg
      .append("circle")
      .attr("cx", cx)
      .attr("cy", cy)
      .attr("r", marks.length ? 6 : small);
    point.attr("class", "point").classed("marked", marks.length).classed("hollow", !isDrawn(index));
  });
  svg.selectAll(".marked").raise();
  drawMarks(chart, search, places);
  const ring = svg.append("circle").attr("class", "ring");

  const nearest = (event) => {
    const [px, py] = d3.pointer(event, svg.node());
    return d3.minIndex(places, ([cx, cy]) => Math.hypot(cx - px, cy - py));
  };
  svg.on("pointerleave", hideTip).on("pointermove", (event) => {
    const index = nearest(event);
    const title = [`Plan ${index + 1}`, ...marksOf(search, index)].join(" · ");
    showTip(event, [title, `${makespanName} ${hours(makespans[index])}`, `${costName} ${number(costs[index])}`]);
  });
  let picked = 0;
  if (onPick) {
    svg.attr("role", "slider").attr("aria-label", "Plan").attr("tabindex", 0);
    svg.attr("aria-valuemin", 1).attr("aria-valuemax", front.length);
    svg.on("click", (event) => onPick(nearest(event)));
    svg.on("keydown", (event) => {
      const [before, after, last] = [picked - 1, picked + 1, front.length - 1];
      const index = { ArrowLeft: before, ArrowUp: before, ArrowRight: after, ArrowDown: after, Home: 0, End: last }[
        event.key
      ];
      if (index === undefined) return;
      event.preventDefault();
      if (front[index]) onPick(index);
    });
  }
  return (index) => {
    // A replan's calmer plans have numbers beyond the front's.
    ring.attr("display", places[index] ? null : "none");
    if (!places[index]) return;
    picked = index;
    ring.attr("cx", places[index][0]).attr("cy", places[index][1]).attr("r", 10);
    svg.attr("aria-valuenow", index + 1);
  };
}

function drawMarks({ svg, x }, search, places) {
  let above = -Infinity;
  let right = -Infinity;
  for (const index of new Set(search.marks.map(([, at]) => at))) {
    const [cx, cy] = places[index];
    const text = marksOf(search, index).join(", ");
    const width = 7 * text.length;
    const left = Math.min(cx + 11, x.range()[1] - width + 14);
    // Where the name before it is in the way, this one goes under its point.
    const top = left < right && cy - 11 < above + 14 ? cy + 23 : cy - 11;
    label(svg, left, top, text, "mark");
    [above, right] = [top, left + width];
  }
}

function drawBound({ svg, x, y }, bound, visible) {
  const [bottom, top] = y.range();
  const at = visible ? x(bound) : x.range()[0];
  if (visible) svg.append("path").attr("class", "bound").attr("d", `M${at},${top}V${bottom}`);
  label(svg, at + 5, bottom - 6, `${visible ? "" : "← "}no plan ends before ${hours(bound)}`, "note");
}

function drawBaseline({ svg, x, y }, [makespan, cost]) {
  const [cx, cy] = [x.copy().clamp(true)(makespan), y.copy().clamp(true)(cost)];
  const offChart = cx !== x(makespan) || cy !== y(cost);
  svg
    .append("path")
    .attr("class", "baseline")
    .attr("d", `M${cx - 5},${cy - 5}l10,10m0,-10l-10,10`);
  const text = `Baseline${offChart ? ", off the chart" : ""}: ${hours(makespan)}, ${number(cost)}`;
  const onLeft = cx > d3.mean(x.range());
  label(svg, cx + (onLeft ? -10 : 10), cy + (offChart ? -7 : 4), text, "note", onLeft ? "end" : "start");
}
