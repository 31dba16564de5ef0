// What the map's colours mean. The ramps run from dark to light or through blue, which colour-blind readers can follow.

const INK = "#1c2733";
const NO_DATA = "#c3cad3";

/** @type {Record<Status, {text: string, colour: string}>} */
const STATUSES = {
  up: { text: "up", colour: "#1a9a6c" },
  waiting: { text: "not logged in yet", colour: "#98a3b0" },
  no_route: { text: "no route", colour: "#e08a00" },
  logged_out: { text: "logged out", colour: "#d6303c" },
  crashed: { text: "actor down", colour: "#a23bc2" },
  off: { text: "off", colour: INK },
};

/** @param {string[]} stops @param {number} share from 0 to 1 */
function blend(stops, share) {
  const at = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(at), stops.length - 2);
  const channels = [1, 3, 5].map((i) => {
    const [a, b] = [stops[low], stops[low + 1]].map((stop) => parseInt(stop.slice(i, i + 2), 16));
    return Math.round(a + (b - a) * (at - low));
  });
  return `rgb(${channels})`;
}

/** @typedef {{key: {text: string, colour: string}[], colour: (figures: Figures) => string}} Scale */

/**
 * A scale of classes, each of which takes the values up to its limit.
 * @param {{limit: number, text: string}[]} classes
 * @param {string[]} stops
 * @param {(figures: Figures) => number} measure NaN if there is nothing to show
 * @returns {Scale}
 */
function classScale(classes, stops, measure) {
  const key = classes.map((c, i) => ({ text: c.text, colour: blend(stops, i / Math.max(classes.length - 1, 2)) }));
  return {
    key,
    colour(figures) {
      const value = measure(figures);
      return key[classes.findIndex((c) => value <= c.limit)]?.colour ?? NO_DATA;
    },
  };
}

/** @type {Record<string, (all: Figures[]) => Scale>} */
const SCALES = {
  Hops(all) {
    const most = all.reduce((m, f) => Math.max(m, f.hops), 1);
    const width = Math.ceil(most / 8);
    const classes = [];
    for (let low = 1; low <= most; low += width) {
      const limit = Math.min(low + width - 1, most);
      classes.push({ limit, text: limit === low ? `${low}` : `${low}–${limit}` });
    }
    return classScale(classes, ["#2b4c9b", "#2190b0", "#3fbf8a", "#c9d934", "#f9b416"], (f) => f.hops || NaN);
  },

  Delivery() {
    const classes = [
      { limit: 0, text: "all" }, { limit: 0.01, text: "99% or more" }, { limit: 0.1, text: "90%" },
      { limit: 0.5, text: "50%" }, { limit: 1, text: "less" },
    ];
    return classScale(classes, ["#2b7bba", "#8fc3dd", "#f6c549", "#ee7a33", "#c22032"], (f) => (f.offered - f.delivered) / f.offered);
  },

  Latency(all) {
    /** @param {Figures} f */
    const measure = (f) => (f.delivered > 0 ? f.latency_mean_s : NaN);
    const values = all.map(measure).filter((v) => v >= 0).sort((a, b) => a - b);
    // Equal ratios, so that both a long tail and a narrow spread show.
    const most = values.at(-1) ?? 0;
    const least = Math.max(values[0] ?? 0, most / 1000);
    const limits = [1, 2, 3, 4].map((i) => least * (most / least) ** (i / 5)).filter((limit) => limit < most);
    const classes = [...limits, most]
      .map((limit) => ({ limit, text: `≤ ${secondsText(limit)}` }))
      .filter((c, i, list) => values.length > 0 && c.text !== list[i + 1]?.text);
    return classScale(classes, ["#f7c948", "#f0863a", "#d1426b", "#87278a", "#2f1a6b"], measure);
  },

  Margin: () => marginScale((link) => link.margin_db),
  Relayed: () => marginScale((link) => link.relayed_margin_db),

  Phase() {
    const key = [{ text: "L1", colour: "#0072b2" }, { text: "L2", colour: "#e69f00" }, { text: "L3", colour: "#009e73" }, { text: "all", colour: "#46566a" }];
    return { key, colour: ({ link }) => (link ? key[(link.phase + 3) % 4].colour : NO_DATA) };
  },
};

/** The scales that only a circuit channel has figures for. */
const LINK_SCALES = ["Margin", "Relayed", "Phase"];

/** @param {(link: Link) => number} measure */
function marginScale(measure) {
  const classes = [
    { limit: -20, text: "20 dB or more" }, { limit: -10, text: "10 to 20" }, { limit: -3, text: "3 to 10" },
    { limit: 0, text: "0 to 3" }, { limit: 10, text: "up to 10 short" }, { limit: Infinity, text: "more" },
  ];
  return classScale(classes, ["#1f5fa0", "#4f9fcf", "#a9d3e6", "#f6c549", "#ee7a33", "#c22032"], ({ link }) => (link ? -measure(link) : NaN));
}
