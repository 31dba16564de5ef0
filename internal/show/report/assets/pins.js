// Pins: numbered marks on the map, for what to install and for what fails.

/** @typedef {{number: number, text: string, chosen: boolean, ends: number[][], cables: number[][][]}} PlacedPin in pixels; it has one end, or the two of a cable */

const PIN_COLOUR = "#6d28a8";
const PIN_WAYS = [[0, -1], [1, -1], [-1, -1], [0, 1], [1, 1], [-1, 1], [1, 0], [-1, 0]];

/** @param {number[][]} ends */
const middleOf = (ends) => [0, 1].map((axis) => (ends[0][axis] + ends[ends.length - 1][axis]) / 2);

/**
 * As far as there is room, a pin gets a ring, a flag with its number, and its text too. The chosen one comes first.
 * @param {CanvasRenderingContext2D} pen @param {LabelRoom} room @param {PlacedPin[]} pins @param {number} radius of a site
 */
function drawPins(pen, room, pins, radius) {
  const ring = Math.max(radius * 1.35 + 4, 9);
  /** @type {(colour: string, width: number) => void} */
  const strokeWithHalo = (colour, width) => {
    [pen.lineWidth, pen.strokeStyle] = [width + 2.5, "#fff"];
    pen.stroke();
    [pen.lineWidth, pen.strokeStyle] = [width, colour];
    pen.stroke();
  };
  const ordered = [...pins].sort((a, b) => Number(b.chosen) - Number(a.chosen));
  for (const { ends, cables, chosen } of [...ordered].reverse()) {
    pen.beginPath();
    for (const [from, to] of [ends, ...cables].filter((cable) => cable.length > 1)) {
      pen.moveTo(from[0], from[1]);
      pen.lineTo(to[0], to[1]);
    }
    strokeWithHalo(PIN_COLOUR, chosen ? 4 : 2);
  }
  /** @type {number[][]} */
  const rings = [];
  for (const { ends, chosen } of ordered) {
    const [x, y] = middleOf(ends);
    if (rings.some(([otherX, otherY]) => Math.hypot(otherX - x, otherY - y) < 1.3 * ring)) continue;
    rings.push([x, y]);
    pen.beginPath();
    pen.arc(x, y, ring, 0, 2 * Math.PI);
    strokeWithHalo(PIN_COLOUR, chosen ? 3 : 1.75);
    room.reserve({ x: x - ring + 3, y: y - ring, width: 2 * ring - 6, height: 2 * ring });
  }
  const flags = ordered.flatMap(({ ends, chosen, number, text }) => {
    const [x, y] = middleOf(ends);
    if (x < 0 || y < 0 || x > pen.canvas.clientWidth || y > pen.canvas.clientHeight) return [];
    const texts = (chosen || pins.length <= pen.canvas.clientWidth / 140) && text ? [`${number} · ${shortText(text)}`, `${number}`] : [`${number}`];
    for (const words of texts) {
      const width = Math.max(pen.measureText(words).width + 12, 20);
      const box = room.take([ring + 7, ring + 24].flatMap((away) => boxesAround(x, y, away, width, 20, PIN_WAYS)), true);
      if (box) return [{ x, y, box, words, chosen }];
    }
    return [];
  });
  for (const { x, y, box } of flags) {
    const [toX, toY] = [Math.min(Math.max(x, box.x + 8), box.x + box.width - 8), box.y + box.height / 2];
    const from = ring / Math.hypot(toX - x, toY - y);
    pen.beginPath();
    pen.moveTo(x + (toX - x) * from, y + (toY - y) * from);
    pen.lineTo(toX, toY);
    [pen.lineWidth, pen.strokeStyle] = [1.5, PIN_COLOUR];
    pen.stroke();
  }
  const anyChosen = pins.some((pin) => pin.chosen);
  for (const { box, words, chosen } of flags) {
    const filled = chosen || !anyChosen;
    pen.beginPath();
    pen.roundRect(box.x, box.y, box.width, box.height, 10);
    pen.fillStyle = filled ? PIN_COLOUR : "#fff";
    pen.fill();
    pen.stroke();
    pen.fillStyle = filled ? "#fff" : PIN_COLOUR;
    pen.fillText(words, box.x + (box.width - pen.measureText(words).width) / 2, box.y + 14.3);
  }
}
