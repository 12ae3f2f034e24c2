// Where the ids go on a station's bars. Thin bars get theirs upright, and close ones take turns in tiers.

import { spansOfWork } from "./data.js";
import { DAY } from "./format.js";
import { textWidth } from "./names.js";

export const ID_SIZES = { level: 11, upright: 10 };
/** The room across an upright id, and the most along it. */
export const PITCH = 10;
const LONGEST = 105;
const MOST_TIERS = 5;

/** Up to a week, rows grow until every bar has its id. Beyond, a bar has it only if it fits. */
export const namesEveryBar = ({ period: [from, to] }) => to - from <= 7 * DAY;

/** A component's id in small letters, shortened to `room`. */
export const smallId = ({ names }, passage, room) =>
  names.bar(names.onBar(passage), (text) => textWidth(text, ID_SIZES.upright) <= room);

/** The widest piece of an operation within the period. */
function widestBar(view, line, stage, operation) {
  const [from, to] = view.period;
  const spans = spansOfWork(view.works, line, stage, operation).filter(([start, end]) => end > from && start < to);
  const bars = spans.filter(([start, end]) => end > start).map((span) => span.map(view.x));
  return d3.greatest(bars, ([left, right]) => right - left);
}

/** For one station: each id with its middle and its tier, which is null if it lies level; and the height they need. */
export function placeIds(view, line, stage, station, passages) {
  const bars = passages
    .filter((passage) => passage.operations[stage].station === station && view.labels.shows(passage))
    .map((passage) => ({ passage, bar: widestBar(view, line, stage, passage.operations[stage]) }))
    .filter(({ bar }) => bar);
  const [ids, freeFrom] = [[], []];
  for (const { passage, bar } of d3.sort(bars, (own) => own.bar[0])) {
    const [left, right] = bar;
    const middle = (left + right) / 2;
    const text = view.names.onBar(passage);
    if (textWidth(text, ID_SIZES.level) + 2 <= right - left) {
      ids.push({ passage, text, middle, tier: null });
      continue;
    }
    // An id may step aside as far as its middle stays over its bar.
    let tier = freeFrom.findIndex((edge) => edge <= Math.max(right - PITCH / 3, middle));
    if (tier < 0 && freeFrom.length < MOST_TIERS) tier = freeFrom.push(-Infinity) - 1;
    if (tier < 0) continue;
    const placed = Math.max(middle, freeFrom[tier]);
    freeFrom[tier] = placed + PITCH;
    ids.push({ passage, text: smallId(view, passage, LONGEST), middle: placed, tier, isThin: right - left < PITCH });
  }
  const longest = d3.max(ids, ({ text, tier }) => (tier === null ? 0 : textWidth(text, ID_SIZES.upright))) ?? 0;
  return { ids, tiers: freeFrom.length, height: freeFrom.length * (longest + 4), unnamed: bars.length - ids.length };
}
