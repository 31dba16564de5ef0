// The page of a sweep: a chart for each figure, with one variable along the x axis and a series for each setting of the others.

/** @typedef {{name: string, estimates: (Estimate | null)[]}} Group one estimate for each value along the x axis */

/** @param {Variable} variable */
const isNumeric = ({ values }) => values.every((value) => value.trim() !== "" && Number.isFinite(Number(value)));

/** How a figure is written, which its name tells. @param {string} metric @returns {(value: number) => string} */
function unitOf(metric) {
  if (/_s(\.(mean|max|p\d+))?$/.test(metric)) return (value) => (value < 0 ? "" : secondsText(value));
  if (metric.endsWith("_percent")) return (value) => (value > 100 ? "" : percentText(value / 100));
  return metric.endsWith(".utilisation") ? percentText : figureText;
}

/** @param {SweepData} data @param {string} metric @param {Variable} along @returns {Group[]} */
function groupsOf(data, metric, along) {
  const others = data.variables.filter(({ name, values }) => name !== along.name && values.length > 1);
  /** @type {Map<string, Group>} */
  const groups = new Map();
  data.points.forEach((vars, i) => {
    const name = others.map((other) => `${other.name}=${vars[other.name]}`).join(", ") || "mean";
    const group = groups.get(name) ?? { name, estimates: along.values.map(() => null) };
    group.estimates[Math.max(along.values.indexOf(vars[along.name]), 0)] = data.metrics[metric][i];
    groups.set(name, group);
  });
  return [...groups.values()];
}

/**
 * Draws each run as a faint dot, and each mean with its confidence interval.
 * @param {uPlot} plot @param {Group[]} groups @param {number} dodge pixels between the groups at one value
 */
function drawEstimates(plot, groups, dodge) {
  const { ctx, bbox } = plot;
  const pixel = devicePixelRatio;
  /** @param {number} value */
  const yOf = (value) => Math.min(Math.max(plot.valToPos(value, "y", true) || Infinity, bbox.top), bbox.top + bbox.height);
  /** @type {(x: number, value: number, radius: number, alpha: number) => void} */
  const dot = (x, value, radius, alpha) => {
    ctx.globalAlpha = alpha;
    ctx.beginPath();
    ctx.arc(x, yOf(value), radius * pixel, 0, 2 * Math.PI);
    ctx.fill();
  };
  ctx.save();
  groups.forEach(({ estimates }, g) => estimates.forEach((estimate, i) => {
    if (!estimate || !plot.series[g + 1].show) return;
    const x = plot.valToPos(plot.data[0][i], "x", true) + (g - (groups.length - 1) / 2) * dodge * pixel;
    ctx.fillStyle = SERIES_COLOURS[g];
    for (const sample of estimate.samples) dot(x, sample, 2.5, 0.22);
    dot(x, estimate.mean, 4, 1);
    if (!estimate.ci95) return;
    const [top, bottom] = [yOf(estimate.mean + estimate.ci95), yOf(estimate.mean - estimate.ci95)];
    ctx.fillRect(x - 0.75 * pixel, top, 1.5 * pixel, bottom - top);
    // An end that lies outside the chart has no cap.
    for (const y of [top, bottom].filter((end) => end > bbox.top && end < bbox.top + bbox.height)) ctx.fillRect(x - 5 * pixel, y - 0.75 * pixel, 10 * pixel, 1.5 * pixel);
  }));
  ctx.restore();
}

/** @param {HTMLElement} container @param {SweepData} data @param {string} metric @param {Variable} along */
function sweepChart(container, data, metric, along) {
  const [all, text, numeric] = [groupsOf(data, metric, along), unitOf(metric), isNumeric(along)];
  const groups = all.slice(0, SERIES_COLOURS.length);
  const xs = along.values.map((value, i) => (numeric ? Number(value) : i));
  const samples = groups.flatMap(({ estimates }) => estimates.flatMap((e) => (e ? [e.mean, ...e.samples] : [])));
  const [least, most] = [samples.reduce((a, b) => Math.min(a, b), Infinity), samples.reduce((a, b) => Math.max(a, b), 0)];
  const reach = groups.flatMap(({ estimates }) => estimates).reduce((m, e) => Math.max(m, (e?.mean ?? 0) + (e?.ci95 ?? 0)), most);
  const logarithmic = least > 0 && most > 100 * least;
  const margin = numeric ? (xs[xs.length - 1] - xs[0]) * 0.06 || 1 : 0.5;
  const percentages = metric.endsWith("_percent");
  /** @type {[number, number]} */
  let range = [0, Math.min(reach, 2 * most) * 1.06 || 1];
  if (logarithmic) range = [least / 2, most * 2];
  else if (percentages) range = [Math.max(Math.min(least - (100 - least) * 0.15, 99), 0), 100 + Math.max(100 - least, 1) * 0.05];
  const steps = text(60) === "1m" ? { incrs: TIME_STEPS_S } : {};
  const [fewValues, every] = [!numeric || xs.length <= 8, Math.ceil(xs.length / 8)];
  const plot = chart(container, {
    height: 240,
    scales: { x: { time: false, range: [xs[0] - margin, xs[xs.length - 1] + margin] }, y: { distr: logarithmic ? 3 : 1, range } },
    axes: [
      axis((x, drawn) => (numeric ? figureText(x) : fittedText(along.values[x], Math.min(every, 2) * (drawn.valToPos(1, "x") - drawn.valToPos(0, "x")) - 8)), {
        size: numeric ? 26 : 40, label: shortText(along.name), labelFont: `bold ${LABEL_FONT}`, labelSize: 16,
        ...(fewValues && { splits: xs.filter((_, i) => i % every === 0) }),
      }),
      axis(text, logarithmic ? decadeTicks(range, "incrs" in steps) : steps),
    ],
    series: [
      xSeries((x) => along.values[xs.indexOf(x)]),
      ...groups.map(({ name }, g) => series(name, g, text, numeric ? { width: 1.5 } : { paths: () => null })),
    ],
    cursor: { y: false, points: { show: false }, drag: { x: false } },
    hooks: { draw: [(drawn) => drawEstimates(drawn, groups, numeric ? 4 : 12)] },
  }, [xs, ...groups.map(({ estimates }) => estimates.map((e) => e?.mean ?? null))]);
  if (all.length > groups.length) container.append(element("p", "muted", `The first ${groups.length} of ${countText(all.length)} series.`));
  return plot;
}

/** @param {string} label @param {string[]} options @param {string} chosen @param {(value: string) => void} onChange */
function chooser(label, options, chosen, onChange) {
  const select = element("select", "", ...options.map((option) => new Option(option, option, false, option === chosen)));
  select.ariaLabel = label;
  select.addEventListener("change", () => onChange(select.value));
  return select;
}

/** @param {SweepData} data */
function showSweep(data) {
  const varied = data.variables
    .filter(({ values }) => values.length > 1)
    .map((v) => ({ name: v.name, values: isNumeric(v) ? [...v.values].sort((a, b) => Number(a) - Number(b)) : v.values }))
    .sort((a, b) => Number(isNumeric(b)) - Number(isNumeric(a)) || b.values.length - a.values.length);
  let along = varied[0] ?? { name: "", values: ["all runs"] };
  const names = Object.keys(data.metrics).sort();
  const painters = data.headline.map((first) => {
    const surface = element("div");
    let metric = first;
    /** @type {uPlot | undefined} */
    let plot;
    const paint = () => {
      plot?.destroy();
      surface.replaceChildren();
      plot = sweepChart(surface, data, metric, along);
    };
    byId("sweep").append(element("div", "card", chooser("Figure", names, metric, (name) => ((metric = name), paint())), surface));
    return paint;
  });
  const paintAll = () => painters.forEach((paint) => paint());
  if (varied.length > 1) {
    const choose = chooser("Variable along the x axis", varied.map(({ name }) => name), along.name, (name) => {
      along = varied.find((variable) => variable.name === name) ?? along;
      paintAll();
    });
    byId("along").prepend("Along the x axis: ", choose, " ");
  }
  paintAll();
  document.body.classList.add("ready");
}
