// Keeps the form's moment with the browser's clock, which is the plant's where the server's may not be.

import { localTime } from "../../report/static/today.js";

/** Of a time such as 2027-03-04T09:15, the part that changes every ten minutes. */
const TEN_MINUTES = 15;

/** `check` is called as time passes. Returns a function that brings the moment up to date. */
export function followClock(field, check) {
  if (!field?.min) return () => {};
  const now = () => localTime().slice(0, field.min.length);
  let [isTyped, checked] = [Boolean(field.value), now()];
  field.addEventListener("input", () => (isTyped = true));
  field.form.addEventListener("reset", () => (isTyped = false));
  // A progress sheet holds for one moment.
  const hasSheet = () => new URLSearchParams(location.search).get("at") || field.form.querySelector("[data-field=progress] li");
  const follow = () => {
    checked = now();
    if (!isTyped && !(field.value && hasSheet())) field.value = checked > field.min ? checked : field.min;
  };
  setInterval(() => document.hidden || now().startsWith(checked.slice(0, TEN_MINUTES)) || check(), 1000);
  follow();
  return follow;
}
