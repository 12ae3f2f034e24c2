// Finds the pieces of a cast plan by mark, and says where and when each is cast.

import { unpack } from "./data.js";
import { counted } from "./format.js";
import { matching } from "./matching.js";

const MOST_ROWS = 500;

export function runFinder() {
  const [input, box] = ["find", "matches"].map((id) => document.getElementById(id));
  let pieces;
  input.hidden = false;
  input.addEventListener("input", () => {
    pieces ??= unpack("pieces");
    const [text, found] = [input.value.trim(), matching(pieces, input.value)];
    const cut = found.length > MOST_ROWS ? `; these are the first ${MOST_ROWS}` : "";
    box.hidden = !text;
    box.querySelector("h2").textContent =
      `${found.length ? counted(found.length, "piece") : "Nothing"} found for “${text}”${cut}`;
    box.querySelector("table").hidden = !found.length;
    const body = box.querySelector("tbody");
    body.replaceChildren();
    for (const { cells } of found.slice(0, MOST_ROWS)) {
      const row = body.insertRow();
      for (const cell of cells) Object.assign(row.insertCell(), { className: "left", textContent: cell });
    }
  });
}
