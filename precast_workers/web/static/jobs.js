// The job pages' entry point.

import { drawFront } from "../../report/static/front.js";
import { drawConvergence, drawPlants, drawSeeds } from "../../report/static/search.js";
import { emptied, hideTip } from "../../report/static/widgets.js";
import { runBoard } from "./board.js";
import { tellClock } from "./clock.js";
import { runFloor } from "./floor.js";
import { runForm } from "./job_form.js";
import { fetchOwn, keepLive, pause } from "./live.js";
import { pickInAddress, showPlans } from "./plan_choice.js";

/** The server has drawn it, and escaped the users' text. */
function showMarkup(selector, markup) {
  if (markup) d3.select(selector).attr("hidden", null).html(markup);
}

function drawCharts(figures, reportPath) {
  if (!figures.front.length) return;
  d3.select("#charts").attr("hidden", null);
  hideTip();
  const onPick = (index) => (choose ? choose(index + 1) : location.assign(`${reportPath}?pick=${index + 1}`));
  const running = figures.plans?.running ? figures.plans.running - 1 : null;
  const mark = drawFront(emptied("#front"), figures, { onPick, running });
  const choose = showPlans(figures.plans, (number) => mark(number - 1));
  drawConvergence(emptied("#convergence"), figures);
  drawPlants(emptied("#plants"), figures.plants, figures.plantFronts);
  drawSeeds(emptied("#seeds"), figures);
}

function draw(figures, reportPath) {
  if ("study" in figures) showMarkup("#study", figures.study);
  else if ("casts" in figures) {
    showMarkup("#casts", figures.casts);
    showPlans(figures.plans);
  } else drawCharts(figures, reportPath);
}

/** The path of the figures changes whenever the job moves on. */
async function followJob(job) {
  let drawn = {};
  for (;;) {
    const { figures: stage, report, casts } = job.dataset;
    // A cast plan's figures are those of the chosen plan.
    const path = stage + (casts !== undefined && pickInAddress() ? `&pick=${pickInAddress()}` : "");
    const began = performance.now();
    const figures =
      path !== drawn.path &&
      (await fetchOwn(path)
        .then((answer) => answer.json())
        .catch(() => null));
    if (figures) {
      // A job's last figures often come twice. Drawing them again would close an open list and drop the focus.
      const text = JSON.stringify(figures);
      if (text !== drawn.text) draw(figures, report);
      drawn = { path, text };
    }
    // The figures of a large job take Flower a while; leave it time for other things.
    await pause(figures === null ? 2000 : 250 + 2 * (performance.now() - began));
  }
}

tellClock(document.currentScript.dataset);
document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
if (document.getElementById("job-form")) runForm(document.getElementById("job-form"));
else if (document.getElementById("board")) runBoard(document.getElementById("board"));
else if (document.getElementById("floor")) runFloor();
else if (!document.querySelector("[data-final]")) keepLive();
if (document.getElementById("job")) followJob(document.getElementById("job"));
