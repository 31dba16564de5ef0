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
  const showOnMap = (name) => view.select(name) && byId("network").scrollIntoView({ behavior: "smooth", block: "center" });
  for (const link of document.querySelectorAll("button.device")) link.addEventListener("click", () => showOnMap(link.textContent ?? ""));
  return showOnMap;
}

/** @param {(value: number) => string} text @param {uPlot.Axis} more @returns {uPlot.Axis} */
function axis(text, more = {}) {
  return {
    stroke: "#5d6b7e", font: LABEL_FONT, gap: 6, grid: { stroke: "#edf0f4", width: 1 }, ticks: { show: false },
    values: (_, splits) => splits.map((value) => (value === null ? "" : text(value))),
    ...more,
  };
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
  const plot = new uPlot({ legend, padding: [8, 16, 0, 0], cursor: { y: false }, ...options, ...size() }, data, container);
  const resizer = new ResizeObserver(() => plot.width !== container.clientWidth && plot.setSize(size()));
  resizer.observe(container);
  plot.hooks.destroy = [() => resizer.disconnect()];
  return plot;
}
