// The panel that describes one device.

/** @param {Status} status @param {DeviceKind} kind */
function statusPill(status, kind) {
  const pill = element("span", "pill", status === "up" && kind !== "access_point" ? "logged in" : STATUSES[status].text);
  pill.style.setProperty("--colour", STATUSES[status].colour);
  return pill;
}

/** A list of terms, without those whose value is empty. @param {[string, Node | string | false | undefined][]} rows */
function factList(rows) {
  return element("dl", "facts", ...rows.flatMap(([term, value]) => (value ? [element("dt", "", term), element("dd", "", value)] : [])));
}

/** @param {Figures} f @returns {[string, string | false][]} */
function trafficFacts(f) {
  return [
    ["Delivered", f.offered > 0 && `${countText(f.delivered)} of ${countText(f.offered)} (${percentText(f.delivered / f.offered)})`],
    ["Failed", f.failed > 0 && countText(f.failed)],
    ["Latency", f.delivered > 0 && `${secondsText(f.latency_mean_s)} mean, ${secondsText(f.latency_max_s)} max`],
  ];
}

/** @param {Link} link @param {(name: string) => Node} linkTo @returns {[string, Node | string | false][]} */
function linkFacts(link, linkTo) {
  /** @type {(db: number, measured?: number) => string} */
  const snr = (db, measured) => decibelText(db) + (measured === undefined ? "" : `, measured ${decibelText(measured)}`);
  return [
    ["Master", linkTo(link.master)],
    ["Cable", link.cable_m < 0 ? "none leads there" : metresText(link.cable_m)],
    ["Phase", link.phase > 0 ? `L${link.phase}` : "all"],
    ["SNR down", snr(link.snr_down_db, link.measured_down_db)],
    ["SNR up", snr(link.snr_up_db, link.measured_up_db)],
    ["Margin", `${decibelText(link.margin_db)} direct, ${decibelText(link.relayed_margin_db)} relayed`],
  ];
}

/** Never rounds to none or all. @param {number} per */
const lossText = (per) => `${per > 0 && per < 1 ? Math.min(Math.max(Math.round(per * 1000) / 10, 0.1), 99.9) : per * 100}% lost`;

/** @param {Hop} hop */
const marginText = ({ margin_db, per }) => (margin_db === null ? lossText(per) : `${decibelText(Math.abs(margin_db))} ${margin_db < 0 ? "missing" : "to spare"}`);

/** Among links without dB that all lose nothing, none is the weakest. @param {Explanation} why */
const weakestOf = ({ weakest_link: link }) => (link && (link.margin_db !== null || link.per > 0) ? link : null);

/** The way from the access point, with the margin of each link. @param {Explanation} why @param {(name: string) => Node} linkTo */
function pathParts(why, linkTo) {
  const { path, routed, fine } = why;
  if (!path?.length) return [];
  const hops = path.map((hop) => element("li", hop.to !== weakestOf(why)?.to ? "" : fine ? "weakest" : "weakest failing", linkTo(hop.to), element("span", "", marginText(hop))));
  return [element("h4", "", routed ? "Path, at the end" : "Best path, from the links"), element("ol", "path", element("li", "", linkTo(path[0].from)), ...hops)];
}

/** @param {string[]} actors @param {Record<string, number>} restarts */
function supervisionTree(actors, restarts) {
  const children = [...new Set([...actors, ...Object.keys(restarts)])].map((actor) => {
    const count = restarts[actor] ?? 0;
    return element("li", count > 0 ? "restarted" : "", element("code", "", actor), element("span", "", count > 0 ? pluralText(count, "restart") : ""));
  });
  return element("div", "tree", element("code", "", "supervisor"), element("ul", "", ...children));
}

/**
 * @param {Network} network
 * @param {Site} site
 * @param {SiteState | undefined} state
 * @param {(name: string) => Node} linkTo
 */
function devicePanel(network, site, state, linkTo) {
  /** @type {Node[]} */
  const parts = [
    element("header", "", element("h3", "", site.name), state ? statusPill(state.status, site.kind) : ""),
    element("p", "muted", `${wordsOf(site.kind)} ${site.upstream && site.downstream ? `from ${site.upstream} to ${site.downstream}` : `on ${site.upstream ?? site.downstream}`}`),
  ];
  if (!state) return [...parts, factList([["In the grid file", site.label]])];
  const { members, why } = state;
  const weakest = why && weakestOf(why);
  // The pill above follows the slider, and nothing below it does.
  if (why) parts.push(element("h4", "", "After the run"), element("p", why.fine ? "cause" : "cause failing", why.text));
  parts.push(
    factList([
      ["In the grid file", why?.grid_name || site.label],
      ["Bus", state.bus !== why?.grid_name && state.bus],
      ["Phase", why && why.phase > 0 && `L${why.phase}`],
      ["Cable", typeof why?.cable_m === "number" && `${metresText(why.cable_m)} to ${why.master}`],
      ["Weakest link", weakest ? marginText(weakest) + (weakest.margin_db === null ? "" : `, ${lossText(weakest.per)}`) : false],
      ["Hops", state.hops > 0 && `${state.hops}`],
      ["Parent", state.parent && linkTo(state.parent)],
      ["Logins", state.logins > 0 && `${countText(state.logins)}, first after ${secondsText(state.first_login_s)}`],
      ["Not logged in", !why && state.note],
      ...trafficFacts(state),
    ]),
  );
  if (why) parts.push(...pathParts(why, linkTo));
  if (state.link) parts.push(element("h4", "", "Direct link, as modelled"), factList(linkFacts(state.link, linkTo).filter(([term]) => !why || !["Cable", "Phase"].includes(term))));
  const gauges = Object.entries(state.gauges ?? {});
  if (gauges.length > 0) parts.push(element("h4", "", "Link layer"), factList(gauges.map(([name, value]) => [wordsOf(name), figureText(value)])));
  if (members) {
    parts.push(element("h4", "", `The ${pluralText(site.members ?? 0, "device")} behind it`), factList([
      ["Logged in", countText(members.logged_in)],
      ["Most hops", members.hops > 0 && `${members.hops}`],
      ["Restarts", members.restarts > 0 && countText(members.restarts)],
      ...trafficFacts(members),
    ]));
  }
  parts.push(element("h4", "", "Supervision tree"), supervisionTree(network.actors[site.kind], state.actor_restarts ?? {}));
  return parts;
}
