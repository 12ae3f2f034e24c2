// If times vary: the likely range of a plan's end and cost, and the deliveries most at risk.

import { HOUR, duration, hours, number } from "./format.js";
import { componentColumns } from "./summary.js";
import { emptied, meter, table, tiles } from "./widgets.js";

const tenths = (value) => Math.round(value * 10) / 10;
/** Small sums keep their decimals. */
const roughly = (value) => number(value >= 100 ? Math.round(value) : value);

export function drawRisk(view, risk, [makespan, cost]) {
  const { moment, inHours } = view.clock;
  const end = (value) => (inHours ? hours(tenths(value)) : moment(Math.round(value * HOUR)));
  const above = cost > 0 ? Math.round((risk.mean_cost / cost - 1) * 100) : 0;
  tiles(emptied("#risk-figures"), [
    { label: "Mean makespan", value: hours(tenths(risk.mean_makespan)), note: `${hours(makespan)} as planned` },
    { label: "Likely to end by", value: end(risk.p90_makespan), note: `and after ${end(risk.p10_makespan)}` },
    risk.p90_cost > 0 && {
      label: "Mean cost",
      value: roughly(risk.mean_cost),
      note: above ? `${Math.abs(above)}% ${above > 0 ? "above" : "below"} the plan` : `${roughly(cost)} as planned`,
    },
    risk.p90_cost > 0 && {
      label: "Likely to cost at most",
      value: roughly(risk.p90_cost),
      note: `and at least ${roughly(risk.p10_cost)}`,
    },
  ]);
  const passages = d3.index(view.passages, ({ id }) => id);
  const rows = risk.atRisk.flatMap(([id, onTime, text]) =>
    passages.has(id) ? [{ ...passages.get(id), onTime, text }] : [],
  );
  const parent = emptied("#at-risk");
  if (!rows.length) {
    parent.append("p").text("Every delivery that is on time as planned was on time in all scenarios.");
    return;
  }
  const columns = [
    ...componentColumns(rows, view),
    { title: "Due", left: true, text: ({ due }) => moment(due) },
    { title: "To spare as planned", text: ({ lateness }) => duration(Math.abs(lateness)) },
    { title: "Chance to be on time", left: true, draw: (cell, row) => meter(cell, row.onTime, row.text) },
  ];
  table(parent, columns, rows, 10);
}
