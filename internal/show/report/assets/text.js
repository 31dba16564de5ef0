// Numbers as words, and words as elements. Nothing here parses HTML, so names stay text.

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} text @param {() => void} action */
function button(text, action, className = "") {
  const made = element("button", className, text);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** @param {number} n */
const countText = (n) => n.toLocaleString("en-GB");

/** @param {number} n @param {string} noun */
const pluralText = (n, noun) => `${countText(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} value */
const figureText = (value) => (Math.abs(value) >= 1000 ? countText(Math.round(value)) : String(Number(value.toPrecision(3))));

/** Rounds down, so that 100% means all. @param {number} share */
const percentText = (share) => `${Math.floor(share * 10000 + 1e-9) / 100}%`;

/** A time to about three figures, as the summary writes it. @param {number} s */
function secondsText(s) {
  const whole = Math.round(s);
  /** @type {(large: number, unit: string, small: number, smallUnit: string) => string} */
  const two = (large, unit, small, smallUnit) => Math.floor(large) + unit + (small >= 1 ? Math.floor(small) + smallUnit : "");
  if (s === 0) return "0s";
  if (s < 0.9995) return `${figureText(s * 1000)}ms`;
  if (whole < 60) return `${figureText(s)}s`;
  if (whole < 3600) return two(whole / 60, "m", whole % 60, "s");
  if (whole < 72 * 3600) return two(whole / 3600, "h", (whole / 60) % 60, "m");
  return two(whole / 86400, "d", (whole / 3600) % 24, "h");
}

/** A moment of the run, as h:mm:ss.s. @param {number} s */
function clockText(s) {
  const tenths = Math.floor(s * 10 + 1e-6);
  const minutes = String(Math.floor(tenths / 600) % 60).padStart(2, "0");
  return `${Math.floor(tenths / 36000)}:${minutes}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** Turns an identifier such as access_point into words. @param {string} name */
const wordsOf = (name) => name.replaceAll("_", " ");

/** @param {number} value */
const decibelText = (value) => `${+value.toFixed(1)} dB`.replace("-", "−");

/** @param {number} value */
const metresText = (value) => (value < 999.5 ? `${Math.round(value)} m` : `${+(value / 1000).toFixed(2)} km`);
