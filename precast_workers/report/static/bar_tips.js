// What a chart says of the bar under a mouse or a finger, and the outline of its component's work.

import { isHeldBack, roleName } from "./data.js";
import { duration } from "./format.js";
import { hideTip, onPointing, showTip } from "./widgets.js";

const MOST_LABELS = 30;
/** Of a label in a tooltip. */
const MOST_LETTERS = 60;
/** How far a finger may miss a bar. */
const TOUCH_REACH = 12;

/** A target is a box that can `describe` itself, and may belong to a `passage`. */
export function followPointer(svg, targets, view) {
  const outline = svg.append("path").attr("class", "outline");
  const trace = (ids) => {
    const own = targets.filter((target) => !target.beside && ids.has(target.passage.id));
    outline.attr(
      "d",
      own.map(({ left, top, width, height }) => `M${left},${top}h${width}v${height}h${-width}Z`).join(""),
    );
  };
  const leave = () => {
    trace(view.found);
    hideTip();
  };
  trace(view.found);
  const show = (event) => {
    const [px, py] = d3.pointer(event);
    const away = ({ left, top, width, height }) =>
      Math.hypot(Math.max(left - px, px - left - width, 0), Math.max(top - py, py - top - height, 0));
    const near = targets.filter((own) => away(own) <= (event.pointerType === "touch" ? TOUCH_REACH : 1));
    // Of those under the pointer, the last lies on top.
    const target = d3.least(near.toReversed(), away);
    if (!target) return leave();
    const { passage, describe } = target;
    trace(new Set([passage?.id]));
    showTip(event, passage ? describePassage(passage, describe(), view) : describe());
  };
  onPointing(svg, show, leave);
}

function describePassage(passage, more, { clock, works, names }) {
  const { id, mould, family, site, due, lateness } = passage;
  const title = [id, mould !== null && `mould ${mould}`, family, site, roleName(passage)].filter(Boolean).join(" · ");
  const verdict = lateness ? `${duration(Math.abs(lateness))} ${lateness > 0 ? "late" : "early"}` : "on time";
  const hold = isHeldBack(passage) && `Held back until ${clock.moment(passage.start)}`;
  const labels = (passage.labels ?? []).map(
    (text, index) =>
      text && `${works.labels[index]}: ${names.labels[index](text, (own) => own.length <= MOST_LETTERS)}`,
  );
  return [
    title,
    ...more,
    hold,
    due !== null && `Due ${clock.moment(due)}: ${verdict}`,
    ...labels.slice(0, MOST_LABELS),
  ];
}
