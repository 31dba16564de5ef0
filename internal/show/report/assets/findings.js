// The page of advice, of risks or of differences: a map with a list beside it. Its address can name a view: #item=3&colour=Before

const FINDINGS_AT_ONCE = 100;

class FindingList {
  /** @type {(index: number) => void} */ onChoose = () => {};
  element = element("div", "findings");

  #findings;
  #rows = element("ol");
  #more = button("Show more", () => this.#render(this.#rows.children.length + FINDINGS_AT_ONCE));
  #kind = element("select");
  #chosen = -1;
  /** The indexes of the findings of the kind that is asked for. @type {number[]} */ listed = [];

  /** @param {FindingsData} data */
  constructor({ title, empty, findings }) {
    this.#findings = findings;
    const kinds = [...new Set(findings.map(({ kind }) => kind))];
    this.#kind.append(new Option("all", ""), ...kinds.map((kind) => new Option(kind, kind)));
    [this.#kind.ariaLabel, this.#kind.hidden] = ["Kind", kinds.length < 2];
    this.#kind.addEventListener("change", () => {
      this.#render(FINDINGS_AT_ONCE);
      this.choose(this.#findings[this.listed[0]].paint ? this.listed[0] : -1);
    });
    this.element.append(element("header", "", element("h3", "", title), this.#kind), findings.length > 0 ? this.#rows : element("p", "muted", empty), this.#more);
    this.#render(FINDINGS_AT_ONCE);
  }

  /** @param {number} index of a finding, or -1 for none */
  choose(index) {
    this.#chosen = index;
    if (index >= 0 && !this.listed.includes(index)) this.#kind.value = "";
    const row = this.#render(Math.max(this.#rows.children.length, FINDINGS_AT_ONCE, this.#kind.value ? 0 : index + 1));
    // Only the panel is scrolled, so that the map stays in sight.
    const panel = this.element.parentElement;
    const below = row && panel ? row.getBoundingClientRect().bottom - panel.getBoundingClientRect().bottom : 0;
    if (below > 0) panel?.scrollBy(0, below + 12);
    this.onChoose(index);
  }

  /** @param {number} most */
  #render(most) {
    const hadFocus = this.#rows.contains(document.activeElement);
    this.listed = [...this.#findings.keys()].filter((i) => [this.#findings[i].kind, ""].includes(this.#kind.value));
    this.#rows.replaceChildren(...this.listed.slice(0, most).map((i) => {
      const { number, title, figure, note, detail, tone, paint } = this.#findings[i];
      const row = button("", () => this.choose(i === this.#chosen && !paint ? -1 : i), tone);
      row.append(element("i", "", countText(number)), element("span", "", title), element("b", "", figure), element("small", "", note ?? ""));
      if (detail && i === this.#chosen) row.append(element("small", "", detail));
      row.ariaPressed = String(i === this.#chosen);
      return element("li", "", row);
    }));
    this.#more.hidden = this.listed.length <= most;
    const chosen = /** @type {HTMLElement | null} */ (this.#rows.querySelector('[aria-pressed="true"]'));
    if (hadFocus) chosen?.focus({ preventScroll: true });
    return chosen;
  }
}

/** @param {FindingsData} data */
function showFindings(data) {
  const list = new FindingList(data);
  const view = new NetworkView(byId("network"), data.network, { list: list.element, colourings: data.colourings, scales: false });
  view.setState(data.state);
  byId("network").classList.toggle("mapless", data.network.sites.length === 0);

  let opened = false;
  list.onChoose = (index) => {
    const chosen = /** @type {Finding | undefined} */ (data.findings[index]);
    view.map.pins = [...new Set([...list.listed.slice(0, data.pinned), index])].flatMap((i) => {
      const pin = data.findings[i]?.pin;
      return pin ? [{ ...pin, number: data.findings[i].number, chosen: i === index }] : [];
    });
    view.paint(chosen?.paint);
    if (chosen?.device) view.select(chosen.device, false);
    else view.deselect();
    if (opened && chosen?.pin) view.map.frame(chosen.pin, chosen.paint?.classes.flatMap(({ sites }) => sites) ?? []);
  };
  linkDevices(view);

  const followAddress = () => {
    const asked = new URLSearchParams(location.hash.slice(1));
    const index = data.findings.findIndex(({ number }) => number === parseInt(asked.get("item") ?? ""));
    opened = Boolean(data.findings[index]);
    view.colourBy(asked.get("colour") ?? "");
    list.choose(opened ? index : data.findings[0]?.paint ? 0 : -1);
    view.select(asked.get("device") ?? "");
    opened = true;
  };
  addEventListener("hashchange", followAddress);
  followAddress();
  document.body.classList.add("ready");
}
