// The frame that the front and the convergence charts share.

export function canvas(parent, width, height, title) {
  return parent.append("svg").attr("viewBox", [0, 0, width, height]).attr("role", "img").attr("aria-label", title);
}

export function label(parent, x, y, text, kind, anchor = "start") {
  return parent.append("text").attr("x", x).attr("y", y).attr("class", kind).attr("text-anchor", anchor).text(text);
}

/** The range of `values` with room around it, also where they are all the same. */
export function padded(values, share = 0.08) {
  const [low, high] = d3.extent(values);
  const room = (high - low) * share || Math.abs(high) * 0.02 || 1;
  return [low - room, high + room];
}

export function plot(parent, { width, height, xDomain, yDomain, xTitle, yTitle }) {
  const svg = canvas(parent, width, height, `${yTitle} against ${xTitle}`).attr("class", "plot");
  const y = d3.scaleLinear(yDomain, [height - 38, 24]);
  // Nothing here is ever negative, though the padding may be.
  const ticksOf = (scale, count) => scale.ticks(count).filter((tick) => tick >= 0);
  const left = 16 + 6.5 * d3.max(ticksOf(y, 5), (tick) => y.tickFormat(5)(tick).length);
  const x = d3.scaleLinear(xDomain, [left, width - 18]);
  const axis = (make, scale, count) => make(scale).ticks(count).tickValues(ticksOf(scale, count)).tickPadding(6);
  svg
    .append("g")
    .attr("class", "axis")
    .attr("transform", `translate(0,${y.range()[0]})`)
    .call(axis(d3.axisBottom, x, width / 90).tickSize(y.range()[1] - y.range()[0]));
  svg
    .append("g")
    .attr("class", "axis")
    .attr("transform", `translate(${left},0)`)
    .call(axis(d3.axisLeft, y, 5).tickSize(left - x.range()[1]));
  label(svg, width - 18, height - 4, xTitle, "title", "end");
  label(svg, 0, 12, yTitle, "title");
  const steps = (points, kind) =>
    svg
      .append("path")
      .attr("class", `steps ${kind}`)
      .attr(
        "d",
        d3
          .line(
            (point) => x(point[0]),
            (point) => y(point[1]),
          )
          .curve(d3.curveStepAfter)(points),
      );
  return { svg, x, y, steps };
}
