// The report's entry point: it draws the front and follows the pick.
// Nothing here may wait: a script that prints the page does so as soon as it has loaded.

import { keepInAddress, pickInAddress } from "./address.js";
import { isPacked, unpack } from "./data.js";
import { drawFront, marksOf } from "./front.js";
import { drawMovesChoice } from "./moves.js";
import { PlanView } from "./plan.js";
import { drawConvergence, drawSeeds } from "./search.js";
import { watchStanding } from "./standing.js";
import { drawFigures } from "./summary.js";
import { emptied } from "./widgets.js";

function openReport() {
  d3.select("#print").on("click", () => print());
  const overview = unpack("overview");
  if (!overview.front.length) return;
  const planView = overview.works && new PlanView(overview);
  const isDrawn = (index) => isPacked(`plan-${index}`);
  const markPlans = drawFront(d3.select("#front"), overview, {
    baseline: overview.robust ? null : overview.situation?.baseline,
    onPick: pick,
    isDrawn,
  });
  const { digests } = overview;
  const sayStanding = watchStanding((running) => {
    const index = running?.digest ? digests.indexOf(running.digest) : (running?.pick ?? 0) - 1;
    markPlans(undefined, index);
  });
  const pressRow = planView && drawMovesChoice(d3.select("#by-moves"), overview, planView.clock, pick);
  const named = [...overview.marks, ...overview.lessLate.map((index) => [`Less late: plan ${index + 1}`, index])];
  const buttons = d3.select("#marked-plans").selectAll("button").data(named).join("button");
  buttons.text(([name]) => name).on("click", (event, [, index]) => pick(index));
  drawConvergence(d3.select("#convergence"), overview);
  if (overview.seeds.length > 1) drawSeeds(d3.select("#seeds"), overview);

  function pick(index) {
    keepInAddress(index, digests);
    show(index);
  }

  function show(index) {
    markPlans(index);
    pressRow?.(index);
    const detail = isDrawn(index) && unpack(`plan-${index}`);
    const name = overview.plans.length > 1 ? `Plan ${index + 1} of ${overview.plans.length}` : "The plan";
    const beside = overview.lessLate.includes(index) ? "Less late" : "Fewer moves";
    const marks = index < overview.front.length ? marksOf(overview, index).slice(0, 1) : [beside];
    d3.select("#plan-name").text([name, ...marks].join(" · "));
    sayStanding(index + 1, digests[index]);
    buttons.attr("aria-pressed", ([, marked]) => marked === index);
    d3.select("#left-out").attr("hidden", detail ? "" : null);
    d3.selectAll("#plan, #plants, #sequence, #print-chart, #print-periods").attr("hidden", detail ? null : "");
    if (detail) planView.show(index, detail);
    drawFigures(emptied("#figures"), overview, index, detail && detail.plants, planView?.clock);
    document.body.dataset.plan = index + 1;
  }
  if (new URLSearchParams(location.search).has("pick")) pick(pickInAddress(digests) ?? overview.pick);
  else show(overview.pick);
}

openReport();
