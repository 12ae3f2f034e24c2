// The chart by station on paper, a period to a page.

import { drawStations } from "./gantt.js";

/** A year of weeks. */
const MOST_PAGES = 53;

/** The period that is shown and those after it, without the ones in which nobody works. */
export function periodsToPrint(period) {
  const starts = d3.range(period.start, period.makespan, period.length).filter((start) => period.hasWork(start));
  return (starts.length ? starts : [period.start]).map((start) => period.spanFrom(start));
}

export function drawPeriodPages(parent, spans, viewOf) {
  for (const span of spans.slice(0, MOST_PAGES)) {
    const view = viewOf(span);
    const section = parent.append("section");
    const heading = section.append("div").attr("class", "heading");
    heading.append("h2").text(document.title);
    heading.append("p").attr("class", "shown").text(view.caption);
    drawStations(section, view);
  }
  if (spans.length > MOST_PAGES)
    parent
      .append("p")
      .text(`The plan goes on. These are the first ${MOST_PAGES} of ${spans.length} periods with work.`);
}
