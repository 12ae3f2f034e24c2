// Light fills, so that dark ids can be read on them, also in grey print.

import { distinctValues, labelOf } from "./labels.js";

const FILLS = [
  "#8ab8e6",
  "#f5b971",
  "#8fd0a4",
  "#c3a8e3",
  "#efdc74",
  "#7fd3d6",
  "#d3b295",
  "#f2a9b4",
  "#bccd7c",
  "#a9b1f0",
];
const FILTERED_FILL = "#f3f5f8";
const CURING_FILL = "#d4e6dc";
export const ROLE_FILLS = {
  frozen: "#b4bac3",
  added: "#b5179e",
  recast: "#0b6e75",
  dropped: "#fbd5d2",
  failed: "#e9a19b",
};
/** For the colours that a rule may name. */
export const POOL_FILLS = { blue: "#8ab8e6", orange: "#f5b971", green: "#9fc4b0", grey: "#b4bac3" };

const nthFill = (index) => FILLS[index % FILLS.length];

function palette(components, valueOf, name) {
  const values = distinctValues(components, valueOf);
  const numbers = new Map(values.map((value, index) => [value, index]));
  const fillOf = (value) => (numbers.has(value) ? nthFill(numbers.get(value)) : "#dfe3e8");
  const listed = values.length > FILLS.length ? [] : values;
  return {
    isEmpty: !values.length,
    fillOf,
    of: (component) => fillOf(valueOf(component)),
    legend: listed.map((value) => ({ fill: fillOf(value), value, label: `${name} ${value}` })),
  };
}

/** Components are coloured by mould type or by a label; where there are none, just so that neighbours differ. */
export function componentColours(components, labels) {
  const moulds = palette(components, ({ mould }) => mould, "mould");
  const by = labels.colourBy;
  const chosen = by < 0 ? moulds : palette(components, (own) => labelOf(own, by), labels.names[by]);
  const own = (passage) =>
    ROLE_FILLS[passage.role] ?? (chosen.isEmpty ? nthFill(passage.position) : chosen.of(passage));
  return {
    byType: moulds.of,
    of: (passage) => (labels.shows(passage) ? own(passage) : FILTERED_FILL),
    /** With `keys`, the projects that are to be listed whatever the colours say, and their keys on the bars. */
    legend: (keys) => [
      ...keys.map(([project, key]) => ({
        fill: by === 0 ? chosen.fillOf(project) : null,
        label: `${key}/ is ${project}`,
      })),
      ...chosen.legend.filter(({ value }) => by !== 0 || !keys.some(([project]) => project === value)),
      labels.filter && { fill: FILTERED_FILL, label: "others" },
    ],
  };
}

export const stageFill = (stage, index) => (stage.kind === "curing" ? CURING_FILL : nthFill(index));
