// NetworkView is a map with its key, a search box and a device panel.
//
//   const view = new NetworkView(container, network); // report.NewNetwork
//   view.setState(states);                            // Network.State; call it again at will
//   view.select("meter-7");
//   view.onSelect = (site) => view.extra.replaceChildren(...);

class NetworkView {
  /** Told of each new selection. @type {(site: Site | undefined) => void} */
  onSelect = () => {};
  /** The end of the device panel, which is the caller's to fill. setState leaves it alone. */
  extra = element("div", "extra");
  map;

  #network;
  /** @type {SiteState[]} */ #states = [];
  #selected = -1;
  #mode;
  #colourings;
  /** What colours the map in place of any mode. @type {Colouring | undefined} */ #paint;
  #scales;
  #tabs = element("div", "choice tabs");
  #list;
  #listScroll = 0;
  #byName;
  /** @type {Map<string, number[]>} */ #masters = new Map();
  #facts = element("div");
  #key = element("div", "key");
  #modes = element("div", "choice");
  #tip = element("div", "tip");

  /**
   * @param {HTMLElement} container
   * @param {Network} network
   * @param {{list?: HTMLElement, colourings?: Colouring[], scales?: boolean}} options a list that shares the panel, the page's own colourings, and whether SCALES are offered
   */
  constructor(container, network, { list, colourings = [], scales = true } = {}) {
    this.#list = list;
    this.#colourings = colourings;
    this.#scales = scales;
    this.#mode = scales ? "Hops" : colourings[0]?.name ?? "";
    this.#network = network;
    this.#byName = new Map(network.sites.map((site, i) => [site.name, i]));
    network.sites.forEach(({ downstream }, i) => downstream && this.#masters.set(downstream, [...(this.#masters.get(downstream) ?? []), i]));
    const map = (this.map = new MapCanvas(network));
    map.canvas.setAttribute("aria-label", "Map of the network");
    map.onPick = (site) => site >= 0 && this.select(network.sites[site].name);
    map.onHover = (site, x, y) => this.#hover(site, x, y);

    this.#tip.hidden = true;
    const zoom = element("div", "choice zoom", button("+", () => map.zoom(1.6)), button("−", () => map.zoom(1 / 1.6)), button("Fit", () => map.fit()));
    container.classList.add("network");
    container.replaceChildren(
      element("div", "stage", element("div", "toolbar", this.#modes, this.#searchBox(), zoom), element("div", "surface", map.canvas, this.#tip), this.#key),
      element("aside", "panel", ...(list ? [this.#tabs, list] : []), this.#facts, this.extra),
    );
    this.#tabs.append(button("List", () => this.#showList(true)), button("Device", () => this.#showList(false)));
    this.#showList(true);
  }

  /** @param {boolean} shown */
  #showList(shown) {
    if (!this.#list) return;
    const panel = /** @type {HTMLElement} */ (this.#list.parentElement);
    if (!this.#list.hidden) this.#listScroll = panel.scrollTop;
    [this.#list.hidden, this.#facts.hidden] = [!shown, shown];
    panel.scrollTop = shown ? this.#listScroll : 0;
    [...this.#tabs.children].forEach((tab, i) => (tab.ariaPressed = String(shown === (i === 0))));
    this.#render();
  }

  /** The selected site, if any. */
  get selected() {
    return /** @type {Site | undefined} */ (this.#network.sites[this.#selected]);
  }

  /** @param {SiteState[]} states one for each site, or none if there was no run */
  setState(states) {
    this.#states = states;
    this.#render();
  }

  /** @param {string} mode one of SCALES or of the page's colourings; any other is ignored */
  colourBy(mode) {
    if (this.#scales && Object.hasOwn(SCALES, mode) || this.#colourings.some(({ name }) => name === mode)) this.#mode = mode;
    this.#render();
  }

  /** @param {Colouring | undefined} colouring */
  paint(colouring) {
    this.#paint = colouring;
    this.#render();
  }

  deselect() {
    this.#selected = -1;
    this.#render();
  }

  /** Selects a device, and reports whether the map knows it. @param {string} name */
  select(name, openPanel = true) {
    const index = this.#byName.get(name);
    if (index === undefined) return false;
    this.#selected = index;
    if (openPanel) this.#showList(false);
    this.map.reveal(this.#network.sites[index].within ?? index);
    this.#render();
    this.onSelect(this.selected);
    return true;
  }

  /** A device's name, which selects it if the map knows it. @param {string} name @returns {Node} */
  linkTo(name) {
    return this.#byName.has(name) ? button(name, () => this.select(name), "link") : document.createTextNode(name);
  }

  #searchBox() {
    const [box, suggestions] = [element("input"), element("datalist")];
    const matches = () => this.#network.sites.filter(({ name, label }) => `${name} ${label ?? ""}`.toLowerCase().includes(box.value.toLowerCase())).slice(0, 20);
    [box.type, box.placeholder, box.ariaLabel, suggestions.id] = ["search", "Find a device", "Find a device", "device-names"];
    box.setAttribute("list", suggestions.id);
    box.addEventListener("input", () => {
      this.select(box.value);
      suggestions.replaceChildren(...matches().map(({ name, label }) => new Option(label ?? "", name)));
    });
    box.addEventListener("change", () => {
      const found = box.value === "" || this.select(box.value) || this.select(matches()[0]?.name);
      box.setCustomValidity(found ? "" : "No device on this map has that name.");
      box.reportValidity();
    });
    return element("div", "search", box, suggestions);
  }

  /** @param {number} index @param {number} x @param {number} y */
  #hover(index, x, y) {
    const [site, state, tip] = [this.#network.sites[index], this.#states[index], this.#tip];
    tip.hidden = !site;
    this.map.canvas.style.cursor = site ? "pointer" : "";
    if (!site) return;
    const figures = state?.members ?? state;
    const facts = !state ? [] : [
      state.members && `${countText(state.members.logged_in)} of ${countText(site.members ?? 0)} logged in`,
      state.status !== "up" && STATUSES[state.status].text,
      figures.hops > 0 && pluralText(figures.hops, "hop"),
      state.link && `margin ${decibelText(state.link.margin_db)}`,
      figures.offered > 0 && `${percentText(figures.delivered / figures.offered)} delivered`,
      figures.delivered > 0 && secondsText(figures.latency_mean_s),
    ];
    tip.replaceChildren(element("b", "", site.name), [site.label, this.#classOf(index)?.text.replace(/^· /, ""), ...facts].filter(Boolean).join(" · "));
    tip.style.left = `${Math.max(Math.min(x + 14, this.map.canvas.clientWidth - tip.offsetWidth - 4), 0)}px`;
    tip.style.top = `${Math.min(y + 14, this.map.canvas.clientHeight - tip.offsetHeight)}px`;
  }

  get #colouring() {
    return this.#paint ?? this.#colourings.find(({ name }) => name === this.#mode);
  }

  /** @param {number} site */
  #classOf(site) {
    return this.#colouring?.classes.find(({ sites }) => sites.includes(site));
  }

  #render() {
    const [network, states, colouring] = [this.#network, this.#states, this.#colouring];
    if (this.#scales && states.length !== network.sites.length) return;
    const { marks, key } = colouring || !this.#scales ? marksByClass(network, colouring, this.#scales ? states : []) : marksByScale(network, states, this.#mode);
    this.map.marks = marks;
    this.#key.replaceChildren(key, kindsKey(network));
    this.#traceSelection();
    this.map.redraw();
    const scales = Object.keys(SCALES).filter((mode) => this.#scales && (!LINK_SCALES.includes(mode) || states.some((state) => state.link)));
    const modes = [...scales, ...this.#colourings.map(({ name }) => name)];
    if (modes.length !== this.#modes.children.length) this.#modes.replaceChildren(...modes.map((mode) => button(mode, () => this.colourBy(mode))));
    for (const mode of this.#modes.children) mode.ariaPressed = String(mode.textContent === this.#mode);
    this.#modes.hidden = modes.length < 2;
    const site = this.selected;
    this.#facts.replaceChildren(...(site
      ? devicePanel(network, site, states[this.#selected], (name) => this.linkTo(name))
      : [element("p", "muted", "Select a device on the map.")]));
  }

  /** Finds the selected site's path or else its parents, and the segments that lead to it through masters that are up. */
  #traceSelection() {
    const { sites } = this.#network;
    const [chain, lit] = [new Set(), new Set()];
    /** @type {number | undefined} */
    let at = this.selected && (this.selected.within ?? this.#selected);
    const climbers = at === undefined ? [] : [at];
    while (at !== undefined && !chain.has(at) && sites[at].upstream === sites[climbers[0]].upstream) {
      chain.add(at);
      at = this.#states[at]?.status === "up" ? this.#byName.get(this.#states[at].parent ?? "") : undefined;
    }
    if (at !== undefined) chain.add(at);
    for (const climber of climbers) {
      const { upstream } = sites[climber];
      if (!upstream || lit.has(upstream) || this.#states[climber]?.status !== "up") continue;
      lit.add(upstream);
      climbers.push(...(this.#masters.get(upstream) ?? []));
    }
    const why = this.#states[this.#selected]?.why;
    const path = [...(why?.path ?? [])].reverse().flatMap(({ from }) => this.#byName.get(from) ?? []);
    const way = path.length > 0 ? [...new Set([climbers[0], ...path.map((i) => sites[i].within ?? i)])] : [...chain];
    const weak = why?.weakest_link && !why.fine && why.weakest_link.per > 0.1;
    this.map.blamed = weak ? this.#byName.get(why.weakest_link?.to ?? "") ?? -1 : -1;
    // Beside a list, the pins have the map to themselves.
    [this.map.chain, this.map.lit] = this.#facts.hidden ? [way.slice(0, 1), new Set()] : [way, lit];
  }
}
