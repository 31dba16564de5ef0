// The mark of one site: its shape says its kind, and its ring or cross its state.

/** @typedef {{status: Status, colour: string, share: number, rare?: boolean}} Mark share is how much of it is filled; a rare one must not be missed */

/** @param {CanvasRenderingContext2D} pen @param {DeviceKind} kind @param {Mark} mark @param {number[]} centre @param {number} r */
function drawMark(pen, kind, mark, [x, y], r) {
  // Thousands of specks are much quicker as squares.
  if (r < 1.8) {
    pen.fillStyle = mark.status === "up" && mark.share >= 0.5 ? mark.colour : STATUSES[mark.status === "up" ? "waiting" : mark.status].colour;
    pen.fillRect(x - r, y - r, 2 * r, 2 * r);
    return;
  }
  pen.beginPath();
  if (kind === "access_point") {
    pen.roundRect(x - r, y - r, 2 * r, 2 * r, r / 4);
  } else if (kind === "node") {
    pen.arc(x, y, r, 0, 2 * Math.PI);
  } else {
    const corners = kind === "bridge" ? [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]] : [[0, -1.25], [1.15, 0.85], [-1.15, 0.85]];
    for (const [dx, dy] of corners) pen.lineTo(x + dx * r, y + dy * r);
    pen.closePath();
  }
  const up = mark.status === "up";
  pen.fillStyle = up && mark.share === 1 ? mark.colour : "#fff";
  pen.fill();
  if (up && mark.share < 1) {
    pen.save();
    pen.clip();
    pen.fillStyle = mark.colour;
    pen.fillRect(x - 2 * r, y + r - 2 * r * mark.share, 4 * r, 3 * r * mark.share);
    pen.restore();
  }
  pen.lineWidth = up ? Math.min(r / 5, 1.2) : Math.min(Math.max(r / 3.5, 1), 2.5);
  pen.strokeStyle = !up ? STATUSES[mark.status].colour : mark.share < 1 ? mark.colour : "#fff";
  if (mark.status === "off") {
    const arm = Math.max(r, 5);
    pen.beginPath();
    pen.lineWidth = 3;
    for (const way of [arm, -arm]) {
      pen.moveTo(x - arm, y - way);
      pen.lineTo(x + arm, y + way);
    }
  }
  pen.stroke();
}
