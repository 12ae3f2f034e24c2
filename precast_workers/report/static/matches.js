// The pieces that were looked for, each with where and when it is cast and when it is ready.

import { stationName } from "./data.js";
import { counted, number } from "./format.js";
import { componentColumns } from "./summary.js";
import { table } from "./widgets.js";

export function drawMatches(parent, view, text, matches, lines) {
  const { works, labels, clock } = view;
  const found = matches.filter(labels.shows);
  const [shown, held] = [found.filter((own) => own.operations), found.filter((own) => !own.operations)];
  const [count, others] = [found.length, matches.length - found.length];
  parent.append("h2").text(`${count ? counted(count, "component") : "Nothing"} found for “${text}”${labels.aside}`);
  const casting = ({ operations }) => operations[works.castingStage];
  const lineOf = ({ plant }) => lines.find(({ name }) => name === plant);
  const columns = [
    ...componentColumns(shown, { ...view, lines }),
    { title: "Casting", left: true, text: (own) => clock.moment(casting(own).start) },
    {
      title: "Station",
      left: true,
      text: (own) => stationName(works, lineOf(own), works.castingStage, casting(own).station),
    },
    { title: "Ready", left: true, text: (own) => (own.failed ? "failed" : clock.moment(own.end)) },
    { title: "Due", left: true, text: ({ due }) => (due === null ? "" : clock.moment(due)) },
  ];
  if (shown.length) table(parent, columns, shown, 50);
  if (held.length) parent.append("p").text(`On hold, and not planned: ${held.map(({ id }) => id).join(", ")}.`);
  if (others)
    parent
      .append("p")
      .attr("class", "hint")
      .text(`The filter hides ${number(others)} more.`);
}
