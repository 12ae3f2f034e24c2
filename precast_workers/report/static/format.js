// Numbers and moments as people read them. Times are seconds from hour 0 unless a name says hours.

import { localSeconds } from "./today.js";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const twoDecimals = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const threeDigits = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const number = (value) => (value == null ? "–" : twoDecimals.format(value).replace("-", "−"));
export const compact = (value) => (value == null ? "–" : threeDigits.format(value));
export const hours = (value) => (value == null ? "–" : `${number(value)} h`);
export const duration = (seconds) => hours(seconds / HOUR);
export const percent = (share) => `${number(Math.round(share * 1000) / 10)}%`;
export const signed = (value, format = number) => (value > 0 ? "+" : "") + format(value);
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Names moments by date, by day number where there is no start, or by hour where days mean nothing either. */
export function makeClock({ origin, dated, calendars, horizon }) {
  const neverCloses = calendars.every(({ working: [first] }) => first?.[0] === 0 && first[1] === horizon);
  const inHours = neverCloses && !dated;
  const firstMidnight = inHours ? 0 : -(((origin % DAY) + DAY) % DAY);
  const format = (pattern) => (seconds) => d3.utcFormat(pattern)(new Date((origin + seconds) * 1000));
  const dayNumber = (seconds) => `Day ${Math.floor((seconds - firstMidnight) / DAY) + 1}`;
  const time = format("%H:%M");
  const day = dated ? format("%a %-d %b") : dayNumber;
  const fullDay = dated ? format("%a %-d %b %Y") : dayNumber;
  const shortDay = dated ? format("%a") : (seconds) => dayNumber(seconds).slice(4);
  const hour = (seconds) => `hour ${number(seconds / HOUR)}`;
  const withTime = (name) => (seconds) => (inHours ? hour(seconds) : `${name(seconds)}, ${time(seconds)}`);
  return {
    neverCloses,
    inHours,
    firstMidnight,
    /** Null in a plan without dates. */
    now: () => (dated ? localSeconds() - origin : null),
    time,
    day,
    shortDay,
    dayInYear: dated ? format("%-d %b %Y") : dayNumber,
    moment: withTime(horizon > 330 * DAY ? fullDay : day),
    fullMoment: withTime(fullDay),
  };
}
