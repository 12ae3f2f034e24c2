// Unpacks what html.py put into the page.

export const isPacked = (id) => document.getElementById(id) !== null;

export function unpack(id) {
  const bytes = Uint8Array.from(atob(document.getElementById(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Each plant with its passages: a component, and when it starts, is done with and leaves each stage. */
export function readLines(packed, components, works, situation) {
  const roles = new Map();
  for (const role of ["frozen", "added", "dropped", "updated"]) {
    for (const id of situation?.[role] ?? []) roles.set(id, role);
  }
  return packed.map(({ order, steps, lateness, costs, shifts, load }, index) => {
    const plant = works.plants[index];
    let [next, started] = [0, 0];
    const passages = order.map((number, position) => {
      let since = started;
      const operations = works.stages.map(() => {
        const start = since + steps[next++];
        since = start + steps[next++];
        return { start, done: since, leaves: since + steps[next++] };
      });
      started = operations[0].start;
      const component = components[number];
      const own = { lateness: lateness[position], cost: costs[position], shift: shifts?.[position] };
      own.role = roles.get(component.id);
      return { ...component, ...own, number, position, plant: plant.name, operations, start: started, end: since };
    });
    return { ...plant, index, calendar: works.calendars[plant.calendar], passages, load };
  });
}

export const passagesOf = (lines) => lines.flatMap((line) => line.passages);
export const isLate = (passage) => passage.lateness > 0;

/** The parts of sorted, separate spans that lie between `from` and `to`. */
export function cut(spans, from, to) {
  const parts = [];
  let index = d3.bisector((span) => span[1]).right(spans, from);
  for (; index < spans.length && spans[index][0] < to; index++) {
    parts.push([Math.max(spans[index][0], from), Math.min(spans[index][1], to)]);
  }
  return parts;
}

/** When an operation is worked on: an interruptible one pauses outside the shifts. */
export function workSpans(line, stage, { start, done }) {
  return stage.kind === "interruptible" && done > start ? cut(line.calendar.working, start, done) : [[start, done]];
}

export const totalLength = (spans) => d3.sum(spans, ([start, end]) => end - start);
