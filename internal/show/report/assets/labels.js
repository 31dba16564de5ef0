// Finds room for the words on a canvas, so that none covers another.

/** @typedef {{x: number, y: number, width: number, height: number}} Box */

const LABEL_FONT = '12px -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';
const LABEL_HEIGHT = 15;
/** From a mark to its label, in the order of preference: below, above, beside, then the corners. */
const LABEL_WAYS = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const CELL = 4;

/** @param {string} text */
function shortText(text) {
  const letters = [...text];
  return letters.length > 28 ? `${letters.slice(0, 12).join("")}…${letters.slice(-14).join("")}` : text;
}

/** Takes from long names the beginning that they all share. @param {string[]} names */
function tellingParts(names) {
  let shared = names.length > 1 && names.some((name) => name.length > 14) ? names[0] : "";
  for (const name of names) while (shared && !(name.startsWith(shared) && name !== shared && /[-_. ]$/.test(shared))) shared = shared.slice(0, -1);
  return names.map((name) => shortText(shared.length > 3 ? `…${name.slice(shared.length)}` : name));
}

class LabelRoom {
  /** @type {Box[]} */ #taken = [];
  /** Which cells of the canvas hold a mark. */ #inked;
  #width = 0;
  #height = 0;

  /** @param {number} width @param {number} height */
  constructor(width, height) {
    [this.#width, this.#height] = [width, height];
    this.#inked = new Uint8Array(Math.ceil(width / CELL) * Math.ceil(height / CELL));
  }

  /** @param {Box} box @param {(cell: number) => void} visit */
  #cells({ x, y, width, height }, visit) {
    const columns = Math.ceil(this.#width / CELL);
    for (let row = Math.max(Math.floor(y / CELL), 0); row * CELL < Math.min(y + height, this.#height); row++) {
      for (let column = Math.max(Math.floor(x / CELL), 0); column * CELL < Math.min(x + width, this.#width); column++) visit(row * columns + column);
    }
  }

  /** Notes a mark, which labels keep clear of if they can. @param {number} x @param {number} y @param {number} radius */
  ink(x, y, radius) {
    this.#cells({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius }, (cell) => (this.#inked[cell] = 1));
  }

  /** Keeps all later labels out of a box. @param {Box} box */
  reserve(box) {
    this.#taken.push(box);
  }

  /**
   * Takes the first of the boxes that covers the fewest marks, of those that are in sight and cover no label.
   * @param {Box[]} boxes
   * @param {boolean} overMarks whether it may cover marks at all
   */
  take(boxes, overMarks) {
    /** @type {Box | undefined} */
    let best;
    let least = overMarks ? Infinity : 1;
    for (const a of boxes) {
      if (a.x < 1 || a.y < 1 || a.x + a.width > this.#width - 1 || a.y + a.height > this.#height - 1) continue;
      let covered = 0;
      this.#cells(a, (cell) => (covered += this.#inked[cell]));
      if (covered >= least || this.#taken.some((b) => a.x < b.x + b.width + 4 && b.x < a.x + a.width + 4 && a.y < b.y + b.height + 1 && b.y < a.y + a.height + 1)) continue;
      [best, least] = [a, covered];
    }
    if (best) this.reserve(best);
    return best;
  }
}

/**
 * The boxes of one size that lie around a point.
 * @param {number} x @param {number} y @param {number} away @param {number} width
 * @returns {Box[]}
 */
function boxesAround(x, y, away, width, height = LABEL_HEIGHT, ways = LABEL_WAYS) {
  return ways.map(([dx, dy]) => {
    const step = dx && dy ? away * 0.75 : away;
    return { x: x + dx * (step + width / 2) - width / 2, y: y + dy * (step + height / 2) - height / 2, width, height };
  });
}

/** Writes text with a halo. @param {CanvasRenderingContext2D} pen @param {string} text @param {{x: number, y: number}} corner @param {string} colour */
function writeLabel(pen, text, { x, y }, colour, halo = "#fbfcfd") {
  [pen.lineWidth, pen.strokeStyle, pen.fillStyle] = [3, halo, colour];
  pen.strokeText(text, x, y + 11.5);
  pen.fillText(text, x, y + 11.5);
}
