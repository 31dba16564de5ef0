// What the pages of runs and of sweeps share: their data, and the look of a chart.

const SERIES_COLOURS = ["#2563c9", "#e07b00", "#1a9a6c", "#b43fb0", "#d6303c", "#14a0b8", "#7d6a3a", "#5d6b7e"];
const TIME_STEPS_S = [
  0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600), ...[1, 2, 7, 28, 91, 365, 3650].map((days) => days * 86400),
];

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** The page's data, which is gzipped JSON in base 64. */
function pageData() {
  const bytes = Uint8Array.from(atob(byId("data").dataset.gzip ?? ""), (c) => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Lets the names in the page's tables select their devices, and returns what they call. @param {NetworkView} view */
function linkDevices(view) {
  /** @param {string} name */
  const showOnMap = (name) => view.select(name) && view.map.canvas.scrollIntoView({ behavior: "smooth", block: "center" });
  for (const link of document.querySelectorAll("button.device")) link.addEventListener("click", () => showOnMap(link.textContent ?? ""));
  return showOnMap;
}

const CHART_PADDING_RIGHT = 16;
const ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
ruler.font = LABEL_FONT;

/** The width of the longest line. @param {string} text */
const textWidth = (text) => Math.max(...text.split("\n").map((line) => ruler.measureText(line).width));

/** Breaks a name into two lines if it is too wide, and shortens those that still are. @param {string} name @param {number} width */
function fittedText(name, width) {
  const letters = [...name];
  if (textWidth(name) <= width) return name;
  const gaps = letters.flatMap((letter, i) => ("-_ ./".includes(letter) ? [i + 1] : []));
  const at = gaps.filter((gap) => textWidth(letters.slice(0, gap).join("")) <= width).at(-1) ?? Math.ceil(letters.length / 2);
  // Names that differ mostly do so at their ends.
  const [first, last] = [letters.slice(0, at).slice(0, 60), letters.slice(at).slice(-60)];
  while (first.length > 2 && textWidth(first.join("")) > width) first.splice(-2, 2, "…");
  while (last.length > 2 && textWidth(last.join("")) > width) last.splice(0, 2, "…");
  return `${first.join("")}\n${last.join("")}`;
}

/**
 * An axis that leaves out any label that would touch the one before, or the chart's edge. The y axis is as wide as its labels.
 * @param {(value: number, plot: uPlot) => string} text @param {uPlot.Axis} more @returns {uPlot.Axis}
 */
function axis(text, more = {}) {
  return {
    stroke: "#5d6b7e", font: LABEL_FONT, gap: 6, grid: { stroke: "#edf0f4", width: 1 }, ticks: { show: false },
    size: (_, labels, index) => (index === 0 ? 26 : Math.ceil(Math.max(30, ...(labels ?? []).map(textWidth))) + 12),
    values(plot, splits, index) {
      let free = -Infinity;
      return splits.map((value) => {
        const label = value === null ? "" : text(value, plot);
        const [at, half] = index === 0 ? [plot.valToPos(value, "x"), textWidth(label) / 2] : [-plot.valToPos(value, "y"), 5];
        const beyond = index === 0 && at + half > plot.valToPos(plot.scales.x.max ?? 0, "x") + CHART_PADDING_RIGHT;
        if (label === "" || at - half < free || beyond) return "";
        free = at + half + 4;
        return label;
      });
    },
    ...more,
  };
}

/**
 * Writes notes into a chart's plotting area, each at the first of its places that is free.
 * @param {uPlot} plot @param {{text: string, x: number, y: number, ways: number[][]}[]} notes x and y are in the area's CSS pixels
 */
function annotate({ ctx, bbox }, notes) {
  const room = new LabelRoom(bbox.width / devicePixelRatio, bbox.height / devicePixelRatio);
  ctx.save();
  ctx.translate(bbox.left, bbox.top);
  ctx.scale(devicePixelRatio, devicePixelRatio);
  ctx.setLineDash([]);
  [ctx.font, ctx.textAlign, ctx.textBaseline, ctx.lineJoin] = [LABEL_FONT, "left", "alphabetic", "round"];
  for (const { text, x, y, ways } of notes) {
    const box = room.take(boxesAround(x, y, 5, textWidth(text), LABEL_HEIGHT, ways), true);
    if (box) writeLabel(ctx, text, box, INK);
  }
  ctx.restore();
}

/** Ticks for a logarithmic axis. @param {[number, number]} range @param {boolean} times @returns {uPlot.Axis} */
function decadeTicks([from, to], times) {
  const steps = times ? [0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 21600, 86400] : Array.from({ length: 25 }, (_, i) => 10 ** (i - 9));
  return { splits: steps.filter((step) => step >= from && step <= to), filter: (_, splits) => splits };
}

/** @param {string} label @param {number} index @param {(value: number) => string} text @param {uPlot.Series} more @returns {uPlot.Series} */
function series(label, index, text, more = {}) {
  const colour = SERIES_COLOURS[index % SERIES_COLOURS.length];
  return { label, stroke: colour, width: 2, points: { show: false }, value: (_, value) => (value === null ? "" : text(value)), ...more };
}

/** The series along the x axis, which the legend shows only under the pointer. @param {(value: number) => string} text @returns {uPlot.Series} */
function xSeries(text) {
  return { label: " ", value: (_, value) => (value === null ? "" : text(value)) };
}

/**
 * Draws a chart that keeps to the width of its container.
 * @param {HTMLElement} container
 * @param {Omit<uPlot.Options, "width" | "height"> & {height?: number}} options
 * @param {uPlot.AlignedData} data
 */
function chart(container, options, data) {
  /** @type {uPlot.Legend} */
  const legend = { markers: { width: 0, fill: (plot, i) => /** @type {(plot: uPlot, i: number) => string} */ (plot.series[i].stroke)(plot, i) } };
  const size = () => ({ width: container.clientWidth, height: options.height ?? 180 });
  const plot = new uPlot({ legend, padding: [8, CHART_PADDING_RIGHT, 0, 0], cursor: { y: false }, ...options, ...size() }, data, container);
  const resizer = new ResizeObserver(() => plot.width !== container.clientWidth && plot.setSize(size()));
  resizer.observe(container);
  plot.hooks.destroy = [() => resizer.disconnect()];
  return plot;
}
