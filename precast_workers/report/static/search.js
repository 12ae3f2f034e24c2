// How the search went: convergence, and the spread over seeds.

import { compact, hours, number, percent } from "./format.js";
import { padded, plot } from "./plot.js";
import { legend, table } from "./widgets.js";

const SMALL_PLOT = { width: 400, height: 230 };

export function drawConvergence(parent, { convergence, seeds, front }) {
  if (!convergence.length) return;
  const several = seeds.length > 1;
  const costs = convergence.some((milestone) => milestone.cost > 0);
  const row = parent.append("div").attr("class", "plots");
  const runs = several ? seeds.map((seed) => seed.convergence) : [];
  const end = d3.max([convergence, ...runs].flat(), (milestone) => milestone.seconds) || 0.001;
  for (const [key, yTitle] of [["makespan", "Best makespan (hours)"], ...(costs ? [["cost", "Best cost"]] : [])]) {
    const points = (milestones) => milestones.map((milestone) => [milestone.seconds, milestone[key]]);
    const yDomain = padded([convergence, ...runs].flat().map((milestone) => milestone[key]));
    const chart = plot(row, { ...SMALL_PLOT, xDomain: [0, end], yDomain, xTitle: "Seconds of search", yTitle });
    for (const run of runs) chart.steps(points(run), "seed");
    dotted(chart, points(convergence));
  }
  if (several && costs) {
    const [xDomain, yDomain] = d3
      .transpose([...front, ...seeds.flatMap((seed) => seed.front)])
      .map((all) => padded(all));
    const chart = plot(row, {
      ...SMALL_PLOT,
      xDomain,
      yDomain,
      xTitle: "Makespan (hours)",
      yTitle: "Cost, by each seed's front",
    });
    for (const seed of seeds) chart.steps(seed.front, "seed");
    dotted(chart, front);
  }
  if (several)
    legend(parent, [
      { kind: "job-line", label: "all seeds together" },
      { kind: "seed-line", label: "one seed" },
    ]);
}

function dotted({ svg, x, y, steps }, points) {
  steps(points, "job");
  for (const [across, up] of points) {
    svg.append("circle").attr("class", "dot").attr("cx", x(across)).attr("cy", y(up)).attr("r", 2);
  }
}

export function drawSeeds(parent, { seeds, seedCount, spread }) {
  if (!seeds.length) return;
  const ranks = (seed) => Object.keys(spread ?? {}).filter((rank) => spread[rank] === seed.seed);
  const columns = [
    { title: "Seed", left: true, text: (seed) => [seed.seed, ...ranks(seed)].join(" · ") },
    { title: "Evaluations", text: (seed) => compact(seed.evaluations) },
    { title: "Plans", text: (seed) => number(seed.front.length) },
    { title: "Best makespan", text: (seed) => hours(seed.front[0][0]) },
    { title: "Best cost", text: (seed) => number(seed.front.at(-1)[1]) },
    { title: "Hypervolume", text: (seed) => percent(seed.quality.hypervolume) },
    { title: "Epsilon", text: (seed) => seed.quality.epsilon?.toFixed(4) ?? "–" },
  ];
  table(parent, columns, seeds);
  const sample =
    seeds.length < seedCount ? ` These are ${seeds.length} of ${number(seedCount)} seeds, evenly spaced by rank.` : "";
  parent
    .append("p")
    .attr("class", "hint")
    .text(
      `Each seed is measured against the front of all together: 100% and 1 mean that it alone did as well.${sample}`,
    );
}

/** Each plant's share of one plan, and its own front where the plants were solved apart. */
export function drawPlants(parent, plants, plantFronts, most) {
  const own = new Map(plantFronts);
  const columns = [
    { title: "Plant", left: true, text: (plant) => plant.name },
    { title: "Components", text: (plant) => number(plant.components) },
    { title: "Makespan", text: (plant) => hours(plant.makespan) },
    { title: "Cost", text: (plant) => number(plant.cost) },
    { title: "Late", text: (plant) => number(plant.late) },
  ];
  if (own.size) {
    columns.push(
      { title: "Its fastest", text: (plant) => hours(own.get(plant.name)?.[0]?.[0]) },
      { title: "Its cheapest", text: (plant) => number(own.get(plant.name)?.at(-1)?.[1]) },
    );
  }
  table(parent, columns, plants, most);
}
