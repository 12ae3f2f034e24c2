// Unpacks what html.py put into the page.

import { gunzip } from "./gunzip.js";

export const isPacked = (id) => document.getElementById(id) !== null;

export function unpack(id) {
  const bytes = Uint8Array.from(atob(document.getElementById(id).textContent), (letter) => letter.charCodeAt(0));
  return JSON.parse(new TextDecoder().decode(gunzip(bytes)));
}

/** Each plant with its passages: a component, and where and when it starts, is done with and leaves each stage. */
export function readLines(packed, components, works, situation) {
  const roles = new Map();
  for (const role of ["frozen", "failed", "added", "dropped", "on hold", "updated", "recast"]) {
    for (const id of situation?.[role] ?? []) roles.set(id, role);
  }
  return packed.map((line, index) => {
    const { order, steps, stations, changeovers, heldBack, lateness, costs, shifts, load, daily } = line;
    const plant = works.plants[index];
    let [next, started] = [0, 0];
    const passages = order.map((number, position) => {
      let since = started;
      const operations = works.stages.map((_, stage) => {
        const start = since + steps[next++];
        since = start + steps[next++];
        return { start, done: since, leaves: since + steps[next++], station: stations[stage]?.[position] ?? 0 };
      });
      started = operations[0].start;
      const component = components[number];
      const own = { lateness: lateness[position], cost: costs[position], shift: shifts?.[position] };
      own.role = roles.get(component.id);
      return { ...component, ...own, number, position, plant: plant.name, operations, start: started, end: since };
    });
    for (const [position, wait] of heldBack) passages[position].couldStart = passages[position].start - wait;
    changeovers.forEach((own, stage) => readChangeovers(own, stage, passages));
    return { ...plant, index, calendar: works.calendars[plant.calendar], passages, load, daily };
  });
}

function readChangeovers(steps, stage, passages) {
  for (let next = 0, position = 0; next < steps.length; next += 3) {
    position += steps[next];
    const operation = passages[position].operations[stage];
    const end = operation.start - steps[next + 1];
    operation.changeover = [end - steps[next + 2], end];
  }
}

export const passagesOf = (lines) => lines.flatMap((line) => line.passages);
export const isLate = (passage) => passage.lateness > 0;
export const roleName = ({ role }) => (role === "added" ? "rush order" : role);
export const isHeldBack = (passage) => passage.couldStart !== undefined;

/** The parts of sorted, separate spans that lie between `from` and `to`. */
export function cut(spans, from, to) {
  const parts = [];
  let index = d3.bisector((span) => span[1]).right(spans, from);
  for (; index < spans.length && spans[index][0] < to; index++) {
    parts.push([Math.max(spans[index][0], from), Math.min(spans[index][1], to)]);
  }
  return parts;
}

/** When a station works between two moments: in the shifts, and outside its outages. */
export function workSpans(line, stage, station, from, to) {
  const edges = [from, ...cut(line.outages[stage][station], from, to).flat(), to];
  return d3
    .pairs(edges)
    .flatMap(([start, end], index) => (index % 2 === 0 && end > start ? cut(line.calendar.working, start, end) : []));
}

/** When an operation is worked on. History may lie outside the shifts, and is then taken to be unbroken. */
export function spansOfWork(works, line, stage, { start, done, station }) {
  if (works.stages[stage].kind !== "interruptible" || done === start) return [[start, done]];
  const spans = workSpans(line, stage, station, start, done);
  return start >= works.now || (spans[0]?.[0] === start && spans.at(-1)[1] === done) ? spans : [[start, done]];
}

/** Every span in which someone works on one of the components that a filter `shows`. Curing is no work. */
export const workOn = (works, lines, shows) =>
  lines.flatMap((line) =>
    line.passages
      .filter(shows)
      .flatMap(({ operations }) =>
        operations.flatMap((own, stage) =>
          stage === works.curingStage || own.done === own.start ? [] : spansOfWork(works, line, stage, own),
        ),
      ),
  );

/** A stage's name, with the station's number where the stage has several. */
export function stationName(works, line, stage, station) {
  const { name } = works.stages[stage];
  return line.outages[stage].length > 1 ? `${name} ${station + 1}` : name;
}

export const totalLength = (spans) => d3.sum(spans, ([start, end]) => end - start);
