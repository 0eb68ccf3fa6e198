// Draws a chart's axes and marks as SVG, at the size that it has on the screen.

import { svg } from "../lib/dom.js";

const MARGIN = { top: 26, bottom: 22, left: 40 };
const GRID_LINES = 5;
const WIDEST_BAR = 48;
const PIXELS_PER_LETTER = 6.5;
const SCALES = [
  [1e9, "billion "],
  [1e6, "million "],
  [1e3, "thousand "],
];

export function drawPlot({ width, height, unit, ticks, series }) {
  const layers = stacked(series);
  const levels = gridLevels(layers.flatMap((layer) => layer.tops));
  const [least, most] = [levels[0], levels.at(-1)];
  const band = (width - MARGIN.left) / ticks.length;
  const tall = height - MARGIN.top - MARGIN.bottom;
  const frame = {
    band,
    x: (at) => MARGIN.left + (at + 0.5) * band,
    y: (value) => MARGIN.top + (tall * (most - value)) / (most - least),
  };
  const cursor = svg("rect.cursor", { y: MARGIN.top, height: tall, width: 0 });
  const picture = svg(
    "svg",
    { width, height, "aria-hidden": "true" },
    valueAxis(levels, unit, width, frame),
    timeAxis(ticks, width, height, frame),
    layers.map((layer) => (layer.kind === "bar" ? bars : line)(layer, frame)),
    cursor,
  );
  return {
    picture,
    positionAt: ({ clientX }) =>
      Math.floor((clientX - picture.getBoundingClientRect().left - MARGIN.left) / band),
    mark(at) {
      cursor.setAttribute("x", MARGIN.left + at * band);
      cursor.setAttribute("width", at === null ? 0 : band);
    },
  };
}

/** Each series with the `tops` of its marks. A bar stands on the bars before it. */
function stacked(series) {
  let floor = series[0].values.map(() => 0);
  return series.map(({ values, kind, tone }) => {
    if (kind !== "bar")
      return { kind, tone, tops: values.map((v) => (v === null ? v : Number(v))) };
    const bottoms = floor;
    floor = values.map((value, at) => bottoms[at] + Number(value));
    return { kind, tone, bottoms, tops: floor };
  });
}

/** Round values that take in zero and all the data. */
function gridLevels(values) {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (most - least) / GRID_LINES;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 2.5, 5, 10].find((factor) => factor * power >= rough) * power;
  const first = Math.floor(least / step);
  return Array.from({ length: Math.ceil(most / step) - first + 1 }, (_, at) => (first + at) * step);
}

function valueAxis(levels, unit, width, { y }) {
  const largest = Math.max(...levels.map(Math.abs));
  const [size, word] = SCALES.find(([size]) => largest >= 2 * size) ?? [1, ""];
  const level = (value) => [
    svg("line.grid", { x1: MARGIN.left, x2: width, y1: y(value), y2: y(value) }),
    svg(
      "text",
      { x: MARGIN.left - 7, y: y(value) + 4, "text-anchor": "end" },
      (value / size).toLocaleString("en-US", { maximumSignificantDigits: 4 }),
    ),
  ];
  return [svg("text", { y: 10 }, word + unit), levels.map(level)];
}

function timeAxis(ticks, width, height, { band, x }) {
  const room = Math.max(...ticks.map((tick) => tick.length)) * PIXELS_PER_LETTER;
  const every = Math.ceil((room + 16) / band);
  const fits = (at) => at % every === 0 && x(at) + room / 2 < width + 10;
  const place = (at) => ({ x: x(at), y: height - 5, "text-anchor": "middle" });
  return ticks.map((tick, at) => fits(at) && svg("text", place(at), tick));
}

function bars({ tone, bottoms, tops }, { band, x, y }) {
  const width = band < 4 ? band : Math.min(band * 0.74, WIDEST_BAR);
  const bar = (top, at) =>
    `M${x(at) - width / 2},${y(bottoms[at])}V${y(top)}h${width}V${y(bottoms[at])}z`;
  return svg(`path.bar.${tone}`, { d: tops.map(bar).join("") });
}

function line({ kind, tone, tops }, { x, y }) {
  const isKnown = (at) => (tops[at] ?? null) !== null;
  const step = (top, at) => (isKnown(at) ? `${isKnown(at - 1) ? "L" : "M"}${x(at)},${y(top)}` : "");
  const d = tops.map(step).join("");
  const isAlone = (at) => isKnown(at) && !isKnown(at - 1) && !isKnown(at + 1);
  return [
    kind === "area" && svg(`path.area.${tone}`, { d: `${d}V${y(0)}H${x(0)}z` }),
    svg(`path.${kind === "dashed" ? kind : "line"}.${tone}`, { d }),
    tops.map(
      (top, at) => isAlone(at) && svg(`circle.dot.${tone}`, { cx: x(at), cy: y(top), r: 3 }),
    ),
  ];
}
