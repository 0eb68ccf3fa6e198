// A chart of stacked bars and lines, read by pointer or by arrow keys.

import { fill, h } from "../lib/dom.js";
import { drawPlot } from "./plot.js";

const STEPS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

/**
 * `axis` has `ticks` and `names` for each position, and perhaps `link(position)`.
 * A series has a `name`, a `tone`, a `kind` (bar, area, line or dashed) and `values`, which are
 * numbers, decimal strings or null. `describe(value)` writes one with its unit.
 */
export function chart({ label, unit, axis, series: all, describe, height = 220 }) {
  const series = all.filter((one) => one && one.values.some(Number));
  if (!series.length) return h("p.muted", "Nothing so far.");
  const tip = h("div.tip", { "aria-live": "polite" });
  const plot = h(axis.link ? "div.plot.linked" : "div.plot", {
    tabindex: 0,
    role: "group",
    "aria-label": `${label}, in ${unit}. Use the arrow keys to read the values.`,
    style: { height: `${height}px` },
    onpointermove: (event) => point(drawn.positionAt(event)),
    onpointerdown: (event) => point(drawn.positionAt(event)),
    onpointerleave: (event) => event.pointerType === "mouse" && point(null),
    onblur: () => point(null),
    onclick: (event) => event.pointerType === "mouse" && open(),
    onkeydown: onKey,
  });
  let drawn;
  let position = null;

  function point(at) {
    position = at === null ? null : Math.max(0, Math.min(at, axis.names.length - 1));
    drawn.mark(position);
    if (position === null) return fill(tip);
    const isLeft = position < axis.names.length / 2;
    Object.assign(tip.style, { left: isLeft ? "auto" : "0", right: isLeft ? "0" : "auto" });
    const known = series.filter((one) => one.values[position] !== null);
    const lines = known.map((one) => h("p", key(one), h("b", describe(one.values[position]))));
    fill(tip, h("b", axis.names[position]), lines);
  }

  function open() {
    if (axis.link && position !== null) location.hash = axis.link(position);
  }

  function onKey(event) {
    if (event.key === "Enter") open();
    if (event.key === "Escape") point(null);
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    point((position ?? -1) + STEPS[event.key]);
  }

  const resized = new ResizeObserver(() => {
    if (!plot.isConnected) return resized.disconnect();
    drawn = drawPlot({ width: plot.clientWidth, height, unit, ticks: axis.ticks, series });
    fill(plot, drawn.picture, tip);
  });
  resized.observe(plot);
  return h(
    "div.chart",
    plot,
    h(
      "ul.legend",
      series.map((one) => h("li", key(one))),
    ),
  );
}

function key({ name, tone, kind }) {
  return h("span", h(`span.swatch.${tone}.${kind}`), name);
}
