// The curves at the top of a run's page: the share that was in against time, with the deadline and the target.

/** @param {HTMLElement} container @param {CollectionData} data */
function collectionChart(container, { curve, deadline_s, target, clock_s }) {
  const startS = clock_s ?? 0;
  const endS = Math.max(deadline_s, ...curve.map(({ at_s }) => at_s));
  const points = [{ at_s: 0, share: 0 }, ...curve, { at_s: endS, share: curve.at(-1)?.share ?? 0 }];
  /** @param {number} s */
  const timeText = (s) => (clock_s === null ? secondsText(s) : new Date(s * 1000).toISOString().slice(11, endS < 600 ? 19 : 16));
  /** @param {number} share */
  const shareText = (share) => `${Math.floor(share * 1e4 + 1e-6) / 100}%`;

  /** @param {uPlot} plot */
  const drawLimits = (plot) => {
    const { ctx, bbox } = plot;
    const [x, y, gap] = [plot.valToPos(startS + deadline_s, "x", true), plot.valToPos(target, "y", true), 5 * devicePixelRatio];
    ctx.save();
    ctx.strokeStyle = INK;
    ctx.lineWidth = devicePixelRatio;
    ctx.setLineDash([gap, gap]);
    ctx.beginPath();
    ctx.moveTo(x, bbox.top);
    ctx.lineTo(x, bbox.top + bbox.height);
    if (target > 0) {
      ctx.moveTo(bbox.left, y);
      ctx.lineTo(bbox.left + bbox.width, y);
    }
    ctx.stroke();
    ctx.restore();
    const [deadlineX, ways] = [plot.valToPos(startS + deadline_s, "x"), [[-1, 1], [-1, -1], [1, 1], [1, -1]]];
    annotate(plot, [
      ...(target > 0 ? [{ text: `target ${shareText(target)}`, x: deadlineX, y: plot.valToPos(target, "y"), ways }] : []),
      { text: `deadline ${timeText(startS + deadline_s)}`, x: deadlineX, y: plot.valToPos(target > 0 && target < 0.3 ? 0.6 : 0, "y"), ways },
    ]);
  };
  chart(container, {
    height: 220,
    scales: { x: { time: false, range: [startS, startS + endS * 1.03] }, y: { range: [0, 1.03] } },
    axes: [axis(timeText, { incrs: TIME_STEPS_S, space: 60 }), axis(percentText)],
    series: [xSeries(timeText), series("collected", 0, shareText, { fill: "#2563c91a", paths: uPlot.paths.stepped?.({ align: 1 }) })],
    hooks: { draw: [drawLimits] },
  }, [points.map(({ at_s }) => startS + at_s), points.map(({ share }) => share)]);
}
