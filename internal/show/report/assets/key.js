// The colour of each site's mark, and the key that explains it.

const MASTER_COLOUR = "#46566a";

/** @param {string} className @param {string} colour @param {string} text */
function keyEntry(className, colour, text) {
  const swatch = element("i", className);
  swatch.style.setProperty("--colour", colour);
  return element("span", "", swatch, text);
}

/** @param {Network} network */
const kindsKey = (network) => element("div", "muted", ...Object.keys(network.actors).map((kind) => keyEntry(kind, "#8793a3", wordsOf(kind))));

/** Counts the sites that are not up. @param {Status[]} statuses */
function troubleKey(statuses) {
  return Object.entries(STATUSES).flatMap(([status, { text, colour }]) => {
    const count = statuses.filter((other) => other === status).length;
    return status !== "up" && count > 0 ? [keyEntry(status === "off" ? "cross" : "ring", colour, `${countText(count)} ${text}`)] : [];
  });
}

/** @param {Network} network @param {SiteState[]} states @param {string} mode one of SCALES */
function marksByScale({ sites }, states, mode) {
  const drawn = states.filter((_, i) => sites[i].within === undefined);
  const scale = SCALES[mode](drawn.map((state) => state.members ?? state));
  const marks = states.map(({ status, members }, i) => {
    const colour = scale.colour(members ?? states[i]);
    return {
      status,
      colour: colour === NO_DATA && sites[i].downstream ? MASTER_COLOUR : colour,
      share: members ? members.logged_in / (sites[i].members ?? 1) : 1,
    };
  });
  const title = {
    Hops: drawn.some((state) => state.members) ? "Most hops" : "Hops", Delivery: "Delivered", Latency: "Mean latency",
    Margin: "Margin of the direct link", Relayed: "Margin of the best chain", Phase: "Phase",
  }[mode];
  const entries = scale.key.map(({ text, colour }) => keyEntry("", colour, text));
  return { marks, key: element("div", "", element("b", "", title ?? ""), ...entries, ...troubleKey(drawn.map(({ status }) => status))) };
}

/** A site in no class is grey, and shows its state if it has one. @param {Network} network @param {Colouring | undefined} colouring @param {SiteState[]} states */
function marksByClass({ sites }, colouring, states) {
  /** @type {Mark[]} */
  const marks = sites.map(({ kind }, i) => ({ status: states[i]?.status ?? "up", colour: kind === "node" ? NO_DATA : MASTER_COLOUR, share: 1 }));
  const classes = colouring?.classes.filter(({ count }) => count > 0) ?? [];
  for (const { colour, sites: members } of [...classes].reverse()) {
    for (const i of members) marks[i] = { status: marks[i].status === "off" ? "off" : "up", colour, share: 1, rare: members.length < sites.length / 10 };
  }
  const entries = classes.map(({ colour, count, text }) => keyEntry("", colour, `${countText(count)} ${text}`));
  const troubles = troubleKey(marks.filter((_, i) => sites[i].within === undefined).map(({ status }) => status));
  return { marks, key: element("div", "", element("b", "", colouring?.title ?? ""), ...(colouring && entries.length === 0 ? ["no meter is affected"] : entries), ...troubles) };
}
