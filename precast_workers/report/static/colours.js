// Light fills, so that dark ids can be read on them, also in grey print.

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
const CURING_FILL = "#d4e6dc";
export const ROLE_FILLS = { frozen: "#b4bac3", added: "#b5179e", recast: "#0b6e75", dropped: "#fbd5d2", failed: "#e9a19b" };
/** For the colours that a rule may name. */
export const POOL_FILLS = { blue: "#8ab8e6", orange: "#f5b971", green: "#9fc4b0", grey: "#b4bac3" };

const nthFill = (index) => FILLS[index % FILLS.length];

/** Components are coloured by mould type; where there are none, just so that neighbours differ. */
export function componentColours(components) {
  const types = d3.sort(new Set(components.map(({ mould }) => mould)).values()).filter((type) => type !== null);
  const numbers = new Map(types.map((type, index) => [type, index]));
  const ofType = (type) => (numbers.has(type) ? nthFill(numbers.get(type)) : "#dfe3e8");
  return {
    byType: (passage) => ofType(passage.mould),
    of: (passage) => ROLE_FILLS[passage.role] ?? (types.length ? ofType(passage.mould) : nthFill(passage.position)),
    legend: types.length > FILLS.length ? [] : types.map((type) => ({ fill: ofType(type), label: `mould ${type}` })),
  };
}

export const stageFill = (stage, index) => (stage.kind === "curing" ? CURING_FILL : nthFill(index));
