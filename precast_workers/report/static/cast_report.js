// The entry point of a cast plan's report, which reads and prints without it too.

import { runFinder } from "./cast_finder.js";
import { offerPrints } from "./print.js";
import { watchStanding } from "./standing.js";
import { localTime } from "./today.js";

/** Offers today's pages, or those of the next day with casts; after the plan's end, those of its last. */
function pointToToday() {
  const today = localTime().slice(0, 10);
  const days = [...document.querySelectorAll(".day-page")];
  const day = (days.find(({ dataset }) => dataset.day >= today) ?? days.at(-1))?.dataset;
  if (!day) return;
  const box = document.getElementById("today");
  const which = day.day === today ? "Today" : day.day > today ? "Next casts" : "Last casts";
  box.querySelector("b").textContent = `${which}, ${day.name}:`;
  const [drawings, board] = box.querySelectorAll("a");
  drawings.href = `#day-${day.day}-1`;
  board.href = `#${document.querySelector(`.board[data-week="${day.week}"]`).id}`;
  box.querySelector("button").dataset.print = `.day-page[data-day="${day.day}"]`;
  box.hidden = false;
  for (const heading of document.querySelectorAll(`.board th[data-day="${today}"]`)) heading.classList.add("today");
}

const { plan, digest } = document.body.dataset;
if (plan) {
  watchStanding()(Number(plan), digest);
  pointToToday();
  runFinder();
  offerPrints();
}
