// The front: every plan as a point, makespan against cost.

import { hours, number } from "./format.js";
import { label, padded, plot } from "./plot.js";
import { onPointing, showTip } from "./widgets.js";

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

/**
 * Draws the chart, with a ring round the `chosen` plan and a square round the `running` one. Both count from 0.
 * Returns a function that takes these two anew; one that is left out stays, and null is none.
 */
export function drawFront(parent, search, { baseline, onPick, isDrawn = () => true, chosen, running }) {
  const { front, calmer = [], bound, robust } = search;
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
  const layer = svg.append("g");

  const nearest = (event) => {
    const [px, py] = d3.pointer(event, svg.node());
    return d3.minIndex(places, ([cx, cy]) => Math.hypot(cx - px, cy - py));
  };
  onPointing(svg, (event) => {
    const index = nearest(event);
    const title = [`Plan ${index + 1}`, ...marksOf(search, index)].join(" · ");
    showTip(event, [title, `${makespanName} ${hours(makespans[index])}`, `${costName} ${number(costs[index])}`]);
  });
  if (onPick) {
    svg.attr("role", "slider").attr("aria-label", "Plan").attr("tabindex", 0);
    svg.attr("aria-valuemin", 1).attr("aria-valuemax", front.length);
    svg.on("click", (event) => onPick(nearest(event)));
    svg.on("keydown", (event) => {
      const picked = Math.min(chosen ?? 0, front.length);
      const [before, after, last] = [picked - 1, picked + 1, front.length - 1];
      const index = { ArrowLeft: before, ArrowUp: before, ArrowRight: after, ArrowDown: after, Home: 0, End: last }[
        event.key
      ];
      if (index === undefined) return;
      event.preventDefault();
      if (front[index]) onPick(index);
    });
  }
  const mark = (newlyChosen = chosen, nowRunning = running) => {
    [chosen, running] = [newlyChosen, nowRunning];
    layer.selectChildren().remove();
    drawMarks(layer, chart, { ...search, plans: [...front, ...calmer] }, chosen, running);
    if (onPick && places[chosen]) svg.attr("aria-valuenow", chosen + 1);
  };
  mark();
  return mark;
}

/** A calmer plan has no point of its own, and may lie so far off that it gets a place at the edge. */
function drawMarks(layer, { x, y }, search, chosen, running) {
  const indexes = new Set([...search.marks.map(([, at]) => at), chosen, running].filter((at) => search.plans[at]));
  const taken = [];
  for (const index of d3.sort(indexes)) {
    const [makespan, cost] = search.plans[index];
    const [cx, cy] = [x.copy().clamp(true)(makespan), y.copy().clamp(true)(cost)];
    if (index === running)
      layer
        .append("path")
        .attr("class", "running-plan")
        .attr("d", `M${cx - 8},${cy - 8}h16v16h-16Z`);
    if (index === chosen) layer.append("circle").attr("class", "ring").attr("cx", cx).attr("cy", cy).attr("r", 12);
    const offChart = cx !== x(makespan) || cy !== y(cost);
    const name = marksOf(search, index).join(", ") || `Plan ${index + 1}`;
    const text = [name, index === running && "running", offChart && "off the chart"].filter(Boolean).join(", ");
    const width = 7 * text.length;
    const left = Math.min(cx + 13, x.range()[1] - width + 14);
    const isFree = (top) => !taken.some((own) => left < own.right && Math.abs(top - own.top) < 14);
    // The baseline's note lies above the chart's edge.
    const tops = offChart ? [cy + 25, cy + 39] : [cy - 13, cy + 25, cy - 27, cy + 39];
    const top = tops.find(isFree) ?? tops[0];
    label(layer, left, top, text, "mark");
    taken.push({ top, right: left + width });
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
