// The charts of a run.

/** The share of each traffic block's deliveries that took no longer than a time. @param {HTMLElement} container @param {Curve[]} curves */
function latencyChart(container, curves) {
  if (curves.length === 0) return container.append(element("p", "muted", "Nothing was delivered."));
  const positive = curves.flatMap(({ values }) => values).filter((value) => value > 0);
  const [least, most] = [Math.min(...positive), Math.max(...positive, 0.001)];
  const logarithmic = most > 50 * least;
  const [from, to] = [logarithmic ? least / 1.3 : 0, most * (logarithmic ? 1.3 : 1.05)];
  const times = Array.from({ length: 401 }, (_, i) => (logarithmic ? from * (to / from) ** (i / 400) : (to * i) / 400));
  const shares = curves.map(({ values }) => times.map((time) => Math.max(values.filter((value) => value <= time).length - 1, 0) / 100));
  const ticks = logarithmic ? decadeTicks([from, to], true) : { incrs: TIME_STEPS_S, space: 60 };
  chart(container, {
    scales: { x: { time: false, distr: logarithmic ? 3 : 1, range: (_, low, high) => [low, high] }, y: { range: [0, 1] } },
    axes: [axis(secondsText, ticks), axis(percentText)],
    series: [xSeries((time) => `within ${secondsText(time)}`), ...curves.map(({ name }, i) => series(name, i, percentText, curves.length === 1 ? { fill: "#2563c91a" } : {}))],
  }, [times, ...shares]);
}

/**
 * A chart over the run's time. It shows the slider's place, and a click moves that.
 * @param {HTMLElement} container
 * @param {Player} player
 * @param {number} stepS
 * @param {Curve[]} curves
 * @param {(value: number) => string} text
 * @param {number} top the least that the y axis reaches
 * @param {uPlot.Axis} yAxis
 */
function timeChart(container, player, stepS, curves, text, top, yAxis = {}) {
  if (curves.length === 0) return container.append(element("p", "muted", "Not measured in this run."));
  const times = Array.from({ length: Math.max(...curves.map(({ values }) => values.length)) }, (_, i) => i * stepS);
  const paths = uPlot.paths.stepped?.({ align: -1 });
  /** @param {uPlot} plot */
  const markNow = ({ ctx, bbox, scales: { x: { min = 0, max = 1 } } }) => {
    if (player.nowS < min || player.nowS >= max) return;
    ctx.fillStyle = INK;
    ctx.fillRect(bbox.left + (bbox.width * (player.nowS - min)) / (max - min), bbox.top, devicePixelRatio, bbox.height);
  };
  const plot = chart(container, {
    scales: { x: { time: false }, y: { range: (_, __, high) => [0, Math.max(high, top) * 1.05] } },
    axes: [axis(secondsText, { incrs: TIME_STEPS_S }), axis(text, yAxis)],
    series: [xSeries(clockText), ...curves.map(({ name }, i) => series(name, i, text, { paths, width: 1.5, ...(curves.length === 1 && { fill: "#2563c91a" }) }))],
    hooks: { draw: [markNow] },
  }, [times, ...curves.map(({ values }) => times.map((_, i) => values[i] ?? null))]);
  plot.over.addEventListener("click", (e) => player.seek(plot.posToVal(e.offsetX, "x")));
  player.listeners.push(() => plot.redraw(false));
}

/** @param {RunData} data @param {Player} player */
function runCharts(data, player) {
  const loggedIn = data.history.logged_in;
  const logins = data.duration_s > 0 ? [{ name: `of ${pluralText(data.slaves, "device")}`, values: loggedIn }] : [];
  const wholeSteps = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((n) => n * 10 ** power));
  const use = data.use.map(({ name, values }) => ({ name, values: [values[0], ...values] }));
  latencyChart(byId("latency"), data.latency);
  timeChart(byId("logins"), player, data.duration_s / (loggedIn.length - 1), logins, countText, Math.max(data.slaves, 1), { incrs: wholeSteps });
  timeChart(byId("use"), player, data.use_step_s, use, percentText, 0.01);
}
