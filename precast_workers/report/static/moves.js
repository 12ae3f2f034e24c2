// A replan's choice of how much to move, and the picked plan's moves as instructions.

import { HOUR, hours, number } from "./format.js";
import { foldAfter, table } from "./widgets.js";

const MOST_INSTRUCTIONS = 40;

/** Draws the table, and returns a function that shows which plan is picked. */
export function drawMovesChoice(parent, { byMoves, plans }, clock, onPick) {
  const cost = ({ index }) => plans[index][1];
  const least = d3.min(byMoves, cost);
  const ends = ({ index }) => plans[index][0];
  table(
    parent.classed("controls", true),
    [
      { title: "Moves, at most", left: true, text: ({ most }) => most },
      { title: "Moved", text: ({ moved }) => number(moved) },
      { title: "Cost", draw: (cell, row) => cell.append("strong").text(number(cost(row))) },
      { title: "Above the cheapest", text: (row) => (cost(row) > least ? number(cost(row) - least) : "–") },
      { title: "Makespan", text: (row) => hours(ends(row)) },
      ...(clock.inHours ? [] : [{ title: "Ends", text: (row) => clock.moment(Math.round(ends(row) * HOUR)) }]),
      { title: "Newly late", text: ({ newlyLate }) => number(newlyLate) },
      {
        title: "Show",
        draw: (cell, { index }) =>
          cell
            .append("button")
            .datum(index)
            .text(`Plan ${index + 1}`)
            .on("click", () => onPick(index)),
      },
    ],
    byMoves,
  );
  return (picked) => parent.selectAll("button").attr("aria-pressed", (index) => index === picked);
}

export function drawInstructions(parent, instructions, { labels }) {
  if (!instructions.length) {
    parent.append("p").text("The order of work stays as it is.");
    return;
  }
  // Leaving some out would give another order of work.
  parent.append("h3").text(`To change the order of work, in turn${labels.filter && " (all components)"}`);
  const list = parent.append("ol").attr("class", "instructions");
  list.selectAll("li").data(instructions).join("li").text(String);
  foldAfter(parent, list.selectAll("li"), MOST_INSTRUCTIONS);
}
