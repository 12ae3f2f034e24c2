// Why it waits: hours lost by cause, what one more would bring, and how loaded each station is.

import { cut, totalLength, workSpans } from "./data.js";
import { duration, hours, number, percent, signed } from "./format.js";
import { emptied, meter, table } from "./widgets.js";

/** What a hold is called, and what one more of it is. */
function wording({ reason, mould, stage }, stages) {
  return {
    mould: [`No free mould ${mould}`, `mould ${mould}`],
    buffer: [`Buffer full after ${stages[stage]?.name}`, `buffer place after ${stages[stage]?.name}`],
    curing_place: ["No free curing place", "curing place"],
    pour_window: ["Calendar: pour too long for the rest of the day", "hour of overtime a day"],
    calendar: ["Calendar: nights, breaks and days off"],
    release: ["Not yet released"],
  }[reason];
}

const plantColumn = ({ lines }) => (lines.length > 1 ? [{ title: "Plant", left: true, text: (row) => row.plant }] : []);

export function drawWaits(view, allHolds) {
  const plants = new Set(view.lines.map(({ name }) => name));
  const [queues, holds] = [true, false].map((queue) =>
    allHolds.filter(({ plant, reason }) => plants.has(plant) && (reason === "station") === queue),
  );
  const load = stationLoad(view, queues);
  d3.select("#verdict").text(verdict(holds, load, view));
  d3.select("#holds-hint").attr("hidden", holds.length ? null : "");
  d3.select("#untried").attr("hidden", holds.some(({ trial }) => trial === null) ? null : "");
  const parent = emptied("#holds");
  if (holds.length) drawHolds(parent, view, holds);
  drawLoad(emptied("#load"), view, load);
}

function verdict(holds, load, { works, lines }) {
  const place = (hold) => (lines.length > 1 ? ` at ${hold.plant}` : "");
  const sentences = holds.length ? [] : ["Components wait only for a station to come free."];
  if (holds[0]?.working) {
    sentences.push(
      `Most working time, ${duration(holds[0].working)}, is lost to “${wording(holds[0], works.stages)[0]}”${place(holds[0])}.`,
    );
  }
  const tried = holds.filter(({ trial }) => trial);
  const effects = [(gain) => `end this plan ${hours(gain)} sooner`, (gain) => `cut its cost by ${number(gain)}`];
  const gains = effects.flatMap((effect, objective) => {
    const best = d3.least(tried, ({ trial }) => trial[objective]);
    return best?.trial[objective] < 0 ? [[best, effect(-best.trial[objective])]] : [];
  });
  for (const [hold, own] of d3.group(gains, ([best]) => best)) {
    sentences.push(
      `One more ${wording(hold, works.stages)[1]}${place(hold)} would ${own.map(([, effect]) => effect).join(" and ")}.`,
    );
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
  const { stages } = view.works;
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
    { title: "Cause", left: true, text: (hold) => wording(hold, stages)[0] },
    {
      title: "Working hours lost",
      left: true,
      draw: (cell, hold) => meter(cell, hold.working / worst, duration(hold.working), hold.reason),
    },
    { title: "Clock hours", text: (hold) => duration(hold.clock) },
    { title: "Waits", text: (hold) => number(hold.waits) },
    { title: "With one more", left: true, text: (hold) => wording(hold, stages)[1] ?? "" },
    trialColumn("Makespan", 0, hours),
    trialColumn("Cost", 1, number),
  ];
  table(parent, columns, holds, 20);
}

function stationLoad(view, queues) {
  const queued = d3.index(
    queues,
    ({ plant }) => plant,
    ({ stage }) => stage,
  );
  return view.lines
    .filter(({ passages }) => passages.length)
    .flatMap((line) => {
      const open = totalLength(
        cut(
          line.calendar.working,
          line.passages[0].start,
          d3.max(line.passages, ({ end }) => end),
        ),
      );
      return view.works.stages.flatMap((stage, index) => {
        if (stage.kind === "curing") return [];
        const spans = line.passages.flatMap(({ operations }) => workSpans(line, stage, operations[index]));
        const inShifts = d3.sum(spans, (span) => totalLength(cut(line.calendar.working, ...span)));
        const queue = queued.get(line.name)?.get(index)?.working ?? 0;
        return [
          {
            plant: line.name,
            name: stage.name,
            work: totalLength(spans),
            inShifts,
            share: inShifts / (open || 1),
            queue,
          },
        ];
      });
    });
}

function drawLoad(parent, view, rows) {
  const columns = [
    ...plantColumn(view),
    { title: "Station", left: true, text: (row) => row.name },
    { title: "Busy share of the shifts", left: true, draw: (cell, row) => meter(cell, row.share, percent(row.share)) },
    { title: "Work", text: (row) => duration(row.work) },
    { title: "Of that, outside shifts", text: (row) => duration(row.work - row.inShifts) },
    { title: "Working hours queued for it", text: (row) => duration(row.queue) },
  ];
  table(parent, columns, rows, 24);
}
