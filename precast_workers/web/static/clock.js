// Tells the server this computer's local time, so that "today" is the planner's wherever Flower runs.

import { localSeconds } from "../../report/static/today.js";

/** Minutes. A page that was slow to arrive is no reason to load it again. */
const TOLERANCE = 10;

/** `now` and `offset` are the time that the server took for this page, and its minutes from UTC. */
export function tellClock({ now, offset }) {
  const behind = Math.round((localSeconds() * 1000 - Date.parse(`${now}Z`)) / 60_000);
  // A page from the browser's history has an old time.
  const [{ type } = {}] = performance.getEntriesByType("navigation");
  if (Math.abs(behind) < TOLERANCE || type === "back_forward") return;
  const cookie = `precast_clock=${Number(offset) + behind}`;
  document.cookie = `${cookie}; path=/; max-age=31536000; samesite=lax`;
  if (document.cookie.includes(cookie) && !document.querySelector("[data-final]")) location.reload();
}
