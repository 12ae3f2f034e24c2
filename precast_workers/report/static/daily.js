// What each day uses of a limited resource, against the limit.

import { DAY, counted, number, percent } from "./format.js";
import { label } from "./plot.js";
import { Sheet } from "./sheet.js";
import { SHEET, calendarLegend } from "./timescale.js";
import { legend } from "./widgets.js";

const LIMIT_ROW = 84;
/** Above the limit's line, for the figures. */
const HEADROOM = 18;
const LIMITS_PER_SHEET = 6;

export function drawDailyUse(parent, view) {
  const lines = view.lines.filter(({ passages, daily }) => passages.length && daily.length);
  if (!lines.length) {
    parent.append("p").attr("class", "hint").text("Nothing here is made under a daily limit.");
    return;
  }
  for (const line of lines) {
    for (let first = 0; first < line.daily.length; first += LIMITS_PER_SHEET) {
      const limits = line.daily.slice(first, first + LIMITS_PER_SHEET);
      const sheet = new Sheet(parent, view, line, limits.length * LIMIT_ROW, `Daily limits, ${line.name}`);
      limits.forEach((limit, row) => drawLimit(sheet, limit, SHEET.top + row * LIMIT_ROW));
      sheet.rule(sheet.bottom);
      sheet.finish();
    }
  }
  legend(parent, [
    { kind: "used", label: "used by that day's castings" },
    { kind: "used reached", label: "and a casting had to wait for a later day" },
    { kind: "limit", label: "limit" },
    ...calendarLegend(view),
  ]);
}

function drawLimit(sheet, { name, limit, days }, top) {
  const { x, clock, period } = sheet.view;
  const reached = days.filter(([, , , putOff]) => putOff).length;
  sheet.rule(top);
  sheet.name(name, top + HEADROOM);
  label(sheet.texts, 0, top + HEADROOM + 18, `at most ${number(limit)} a day`, "use");
  label(sheet.texts, 0, top + HEADROOM + 31, `short on ${number(reached)} of ${counted(days.length, "day")}`, "use");
  for (const [midnight, used, components, putOff] of days) {
    const end = midnight + DAY;
    if (end <= period[0] || midnight >= period[1]) continue;
    const share = used / (limit || 1);
    const height = share * (LIMIT_ROW - HEADROOM);
    const gap = (x(end) - x(midnight)) * 0.12;
    const box = sheet.box(
      putOff ? "used reached" : "used",
      x.invert(x(midnight) + gap),
      x.invert(x(end) - gap),
      top + LIMIT_ROW - height,
      height,
    );
    const text = number(used);
    if (box.width + gap > 5.5 * text.length)
      label(sheet.texts, box.left + box.width / 2, box.top + (height > 18 ? 13 : -4), text, "id amount", "middle");
    sheet.explain({ ...box, top, height: LIMIT_ROW }, () => [
      `${name} · ${clock.inHours ? `the day until ${clock.moment(end)}` : clock.day(midnight)}`,
      `${text} of ${number(limit)} (${percent(share)}), for ${counted(components, "component")}`,
      putOff && `${counted(putOff, "casting")} had to wait for a later day`,
    ]);
  }
  sheet.stroke("limit", ...period, top + HEADROOM);
}
