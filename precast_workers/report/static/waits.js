// Why it waits: hours lost by cause, what one more would bring, and how loaded each station is.

import { duration, hours, number, percent, signed } from "./format.js";
import { emptied, meter, table } from "./widgets.js";

const plantColumn = ({ lines }) => (lines.length > 1 ? [{ title: "Plant", left: true, text: (row) => row.plant }] : []);

export function drawWaits(view, allHolds) {
  const plants = new Set(view.lines.map(({ name }) => name));
  const holds = allHolds.filter(({ plant }) => plants.has(plant));
  const load = view.lines.flatMap((line) =>
    line.load.map((station) => ({ ...station, plant: line.name, name: view.works.stages[station.stage].name })),
  );
  d3.select("#verdict").text(verdict(holds, load, view));
  d3.select("#holds-hint").attr("hidden", holds.length ? null : "");
  d3.select("#untried").attr("hidden", holds.some(({ trial }) => trial === null) ? null : "");
  const parent = emptied("#holds");
  if (holds.length) drawHolds(parent, view, holds);
  drawLoad(emptied("#load"), view, load);
}

function verdict(holds, load, { lines }) {
  const place = (hold) => (lines.length > 1 ? ` at ${hold.plant}` : "");
  const sentences = holds.length ? [] : ["Components wait only for a station to come free."];
  if (holds[0]?.working) {
    sentences.push(`Most working time, ${duration(holds[0].working)}, is lost to “${holds[0].label}”${place(holds[0])}.`);
  }
  const tried = holds.filter(({ trial }) => trial);
  const effects = [(gain) => `end this plan ${hours(gain)} sooner`, (gain) => `cut its cost by ${number(gain)}`];
  const gains = effects.flatMap((effect, objective) => {
    const best = d3.least(tried, ({ trial }) => trial[objective]);
    return best?.trial[objective] < 0 ? [[best, effect(-best.trial[objective])]] : [];
  });
  for (const [hold, own] of d3.group(gains, ([best]) => best)) {
    sentences.push(`One more ${hold.addition}${place(hold)} would ${own.map(([, effect]) => effect).join(" and ")}.`);
  }
  if (tried.length && !gains.length) sentences.push("None of the single additions tried improves this sequence.");
  const busiest = d3.greatest(load, ({ share }) => share);
  if (busiest)
    sentences.push(
      `The busiest station is ${busiest.name}${place(busiest)}, at ${percent(busiest.share)} of the shifts.`,
    );
  return sentences.join(" ");
}

function drawHolds(parent, view, holds) {
  const worst = holds[0].working || 1;
  const trialColumn = (title, objective, format) => ({
    title,
    draw: (cell, { trial }) => {
      const change = trial?.[objective];
      cell.classed("gain", change < 0).text(change === undefined ? "" : change ? signed(change, format) : "same");
    },
  });
  const columns = [
    ...plantColumn(view),
    { title: "Cause", left: true, text: (hold) => hold.label },
    {
      title: "Working hours lost",
      left: true,
      draw: (cell, hold) => meter(cell, hold.working / worst, duration(hold.working), hold.colour),
    },
    { title: "Clock hours", text: (hold) => duration(hold.clock) },
    { title: "Waits", text: (hold) => number(hold.waits) },
    { title: "With one more", left: true, text: (hold) => hold.addition ?? "" },
    trialColumn("Makespan", 0, hours),
    trialColumn("Cost", 1, number),
  ];
  table(parent, columns, holds, 20);
}

function drawLoad(parent, view, rows) {
  const columns = [
    ...plantColumn(view),
    { title: "Station", left: true, text: (row) => row.name },
    { title: "Busy share of the shifts", left: true, draw: (cell, row) => meter(cell, row.share, percent(row.share)) },
    { title: "Work", text: (row) => duration(row.work) },
    { title: "Of that, outside shifts", text: (row) => duration(row.overtime) },
    { title: "Working hours queued for it", text: (row) => duration(row.queue) },
  ];
  table(parent, columns, rows, 24);
}
