// The chart of a circuit channel: each device's direct link with its master, against the cable between them.

/** @param {HTMLElement} container @param {Reach} reach @param {(name: string) => void} select */
function reachChart(container, { points, needs_db }, select) {
  // Far below what can be received, the exact figure would only squeeze the rest.
  const floor = Math.min(...needs_db) - 60;
  /** @type {[string, number, (link: Link) => number | undefined][]} */
  const kinds = [
    ["down", 0, (link) => link.snr_down_db], ["up", 1, (link) => link.snr_up_db],
    ["measured down", 0, (link) => link.measured_down_db], ["measured up", 1, (link) => link.measured_up_db],
  ];
  const shown = kinds.filter(([, , of]) => points.some((link) => of(link) !== undefined));
  const columns = shown.map(([, , of]) => points.map((link) => Math.max(of(link) ?? NaN, floor)).map((db) => (Number.isNaN(db) ? null : db)));

  /** @param {uPlot} plot */
  const markNeeds = (plot) => {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.fillStyle = INK;
    for (const db of needs_db) ctx.fillRect(bbox.left, Math.round(plot.valToPos(db, "y", true)), bbox.width, devicePixelRatio);
    ctx.restore();
    annotate(plot, needs_db.map((db) => ({ text: `a frame needs ${decibelText(db)}`, x: 2, y: plot.valToPos(db, "y"), ways: [[1, 1], [1, -1]] })));
  };
  const size = points.length > 400 ? 4 : 6;
  const plot = chart(container, {
    height: 280,
    scales: {
      x: { time: false, range: (_, __, high) => [0, Math.max(high, 10) * 1.03] },
      y: { range: (_, low, high) => [Math.min(low, ...needs_db.map((db) => db - 6)) - 3, Math.max(high, ...needs_db) + 3] },
    },
    axes: [axis(metresText, { space: 70 }), axis(decibelText)],
    series: [
      { label: " ", value: (_, metres, __, i) => (i === null ? "" : `${points[i].name}, ${metresText(metres)}`) },
      ...shown.map(([label, colour]) => {
        const measured = label.startsWith("measured");
        const stroke = measured ? ["#10285c", "#8a2d00"][colour] : SERIES_COLOURS[colour];
        const dots = measured ? { size: 2 * size - 1, width: size / 5, fill: "transparent" } : { size, width: 0, fill: `${stroke}99` };
        return series(label, colour, (db) => (db > floor ? decibelText(db) : `${decibelText(db)} or less`), { stroke, paths: () => null, points: { show: true, ...dots } });
      }),
    ],
    hooks: { draw: [markNeeds] },
  }, [points.map((link) => link.cable_m), ...columns]);
  plot.over.addEventListener("click", () => select(points[plot.cursor.idx ?? -1]?.name));
}
