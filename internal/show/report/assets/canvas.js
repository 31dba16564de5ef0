// The map's drawing surface: sites and wires that can be moved, enlarged and pointed at.

class MapCanvas {
  /** @type {Mark[]} */ marks = [];
  /** The segments on the selected site's way to an access point. @type {Set<string>} */ lit = new Set();
  /** The selected site, then those on its way to an access point. @type {number[]} */ chain = [];
  /** The site of the chain whose link to the next is to blame, or -1. */ blamed = -1;
  /** @type {(Pin & {number: number, chosen: boolean})[]} */ pins = [];
  /** @type {(site: number) => void} */ onPick = () => {};
  /** @type {(site: number, x: number, y: number) => void} */ onHover = () => {};

  canvas = element("canvas");
  #pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  #network;
  /** Nodes first, so that masters lie on top. */ #order;
  /** What the map calls each site. @type {string[]} */ #names = [];
  #view = { scale: 1, x: 0, y: 0 };
  #fitted = 1;
  #moved = false;
  #frame = 0;

  /** @param {Network} network */
  constructor(network) {
    const rank = { node: 0, repeater: 1, bridge: 2, access_point: 3 };
    const { sites } = network;
    this.#network = network;
    this.#order = [...sites.keys()].filter((i) => sites[i].within === undefined).sort((a, b) => rank[sites[a].kind] - rank[sites[b].kind]);
    for (const kind of Object.keys(rank)) {
      const some = [...sites.keys()].filter((i) => sites[i].kind === kind);
      tellingParts(some.map((i) => sites[i].name)).forEach((name, i) => (this.#names[some[i]] = name));
    }
    new ResizeObserver(() => (this.#moved ? this.redraw() : this.fit())).observe(this.canvas);
    this.#listen();
  }

  #listen() {
    const { canvas } = this;
    let dragged = 0;
    canvas.addEventListener("pointerdown", (e) => {
      dragged = 0;
      canvas.setPointerCapture(e.pointerId);
    });
    canvas.addEventListener("pointermove", (e) => {
      if (e.buttons !== 1) return this.onHover(this.#siteAt(e.offsetX, e.offsetY), e.offsetX, e.offsetY);
      dragged += Math.hypot(e.movementX, e.movementY);
      this.#view.x += e.movementX;
      this.#view.y += e.movementY;
      this.#moved = true;
      return this.redraw();
    });
    canvas.addEventListener("pointerleave", () => this.onHover(-1, 0, 0));
    canvas.addEventListener("click", (e) => dragged < 4 && this.onPick(this.#siteAt(e.offsetX, e.offsetY)));
    canvas.addEventListener("dblclick", (e) => this.zoom(2, e.offsetX, e.offsetY));
    // The wheel is left to the page until the map has been clicked.
    canvas.tabIndex = 0;
    canvas.addEventListener("wheel", (e) => {
      if (!e.ctrlKey && document.activeElement !== canvas) return;
      e.preventDefault();
      this.zoom(Math.exp(-Math.sign(e.deltaY) * Math.min(Math.abs(e.deltaY) / 100, 0.25)), e.offsetX, e.offsetY);
    }, { passive: false });
  }

  /** The view that shows all the points. @param {{x: number, y: number}[]} points @param {number} largest scale */
  #viewOf(points, largest) {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const margin = Math.min(44, width / 14);
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const { x, y } of points) [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    const scale = Math.max(Math.min((width - 2 * margin) / (right - left), (height - 66) / (bottom - top), largest), 1e-6);
    return { scale, x: (width - (left + right) * scale) / 2, y: (height - (top + bottom) * scale) / 2 };
  }

  /** @param {Partial<Pin>} pin */
  #pointsOf({ site, points = [] }) {
    return site === undefined ? points.flatMap((x, i) => (i % 2 ? [] : [{ x, y: points[i + 1] }])) : [this.#network.sites[site]];
  }

  get #wholeView() {
    const { sites, layout, wires } = this.#network;
    const bends = layout === "schematic" ? [] : wires.flatMap(({ points }) => this.#pointsOf({ points }));
    return this.#viewOf([...this.#order.map((i) => sites[i]), ...bends, ...this.pins.flatMap((pin) => this.#pointsOf(pin))], layout === "coordinates" ? Infinity : 72);
  }

  fit() {
    this.#view = this.#wholeView;
    [this.#fitted, this.#moved] = [this.#view.scale, false];
    this.redraw();
  }

  /** Moves to a pin and the sites that go with it, with some of their surroundings. @param {Pin} pin @param {number[]} sites */
  frame(pin, sites) {
    this.fit();
    const points = [...this.#pointsOf(pin), ...sites.map((i) => this.#network.sites[i]).filter((site) => site.within === undefined)];
    const view = this.#viewOf(points, 16 / this.#network.pitch);
    if (view.scale > 1.3 * this.#fitted) [this.#view, this.#moved] = [view, true];
  }

  /** @param {number} factor */
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const view = this.#view;
    const scale = Math.min(Math.max(view.scale * factor, this.#fitted / 2), Math.max(400 / this.#network.pitch, this.#fitted));
    this.#view = { scale, x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale };
    this.#moved = true;
    this.redraw();
  }

  /** Moves the map if a site is out of sight. @param {number} site */
  reveal(site) {
    const [x, y] = this.pixelOf(site);
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (this.#moved && (x < 0 || y < 0 || x > width || y > height)) {
      this.#view.x += width / 2 - x;
      this.#view.y += height / 2 - y;
    }
  }

  get #radius() {
    return Math.min(Math.max(this.#view.scale * this.#network.pitch * 0.34, this.#network.layout === "schematic" ? 1.2 : 2.4), 10);
  }

  /** @param {Site} site */
  #radiusOf(site) {
    if (site.kind === "access_point") return Math.max(this.#radius * 1.35, this.#order.length > 5000 ? 3.5 : 6);
    return this.#radius * (site.kind === "bridge" ? 1.1 : 1);
  }

  /** Where a site is drawn. Sites in one place spiral out from it. @param {number} index @returns {[number, number]} */
  pixelOf(index) {
    const { x, y, stack = 0 } = this.#network.sites[index];
    const [view, away] = [this.#view, stack && (Math.sqrt(stack) * 1.9 + 0.6) * this.#radius];
    return [view.x + x * view.scale + away * Math.cos(stack * 2.4), view.y + y * view.scale + away * Math.sin(stack * 2.4)];
  }

  /** @param {Partial<Pin>} pin */
  #pixelsOf(pin) {
    const view = this.#view;
    return pin.site === undefined ? this.#pointsOf(pin).map(({ x, y }) => [view.x + x * view.scale, view.y + y * view.scale]) : [this.pixelOf(pin.site)];
  }

  /** @param {number} x @param {number} y */
  #siteAt(x, y) {
    let [nearest, least] = [-1, Math.max(this.#radius * 1.5, 10)];
    for (const i of this.#order) {
      const [siteX, siteY] = this.pixelOf(i);
      const distance = Math.hypot(siteX - x, siteY - y);
      if (distance <= least) [nearest, least] = [i, distance];
    }
    return nearest;
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      const { canvas } = this;
      const [width, height] = [canvas.clientWidth, canvas.clientHeight];
      [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
      this.#pen.scale(devicePixelRatio, devicePixelRatio);
      this.#pen.lineJoin = this.#pen.lineCap = "round";
      const visible = this.#order.filter((i) => {
        const [x, y] = this.pixelOf(i);
        return this.marks[i] && x > -20 && y > -20 && x < width + 20 && y < height + 20;
      });
      this.#drawWires(false);
      this.#drawWires(true);
      this.#drawChain();
      // What has a colour lies on top of what has none.
      /** @param {number} i */
      const coloured = (i) => Number(this.marks[i].colour !== NO_DATA || this.marks[i].status !== "up");
      for (const i of [...visible].sort((a, b) => coloured(a) - coloured(b))) {
        const site = this.#network.sites[i];
        drawMark(this.#pen, site.kind, this.marks[i], this.pixelOf(i), Math.max(this.#radiusOf(site), this.marks[i].rare ? 3.4 : 0));
      }
      this.#drawSelection();
      const room = new LabelRoom(width, height);
      this.#pen.font = LABEL_FONT;
      for (const i of visible) room.ink(...this.pixelOf(i), this.#radiusOf(this.#network.sites[i]));
      this.#drawScaleBar(room, height);
      const pins = this.pins.map((pin) => ({ ...pin, ends: this.#pixelsOf(pin), cables: (pin.lines ?? []).map((points) => this.#pixelsOf({ points })) }));
      drawPins(this.#pen, room, pins, this.#radius);
      this.#drawLabels(room, visible);
    });
  }

  /** @param {boolean} lit */
  #drawWires(lit) {
    const [pen, view] = [this.#pen, this.#view];
    pen.beginPath();
    for (const { segment, points } of this.#network.wires) {
      if (this.lit.has(segment) !== lit) continue;
      pen.moveTo(view.x + points[0] * view.scale, view.y + points[1] * view.scale);
      for (let i = 2; i < points.length; i += 2) pen.lineTo(view.x + points[i] * view.scale, view.y + points[i + 1] * view.scale);
    }
    pen.lineWidth = Math.min(Math.max(this.#radius / 4, 1), 2) * (lit ? 1.25 : 1);
    pen.strokeStyle = lit ? "#55657a" : "#c0c9d4";
    pen.stroke();
  }

  #drawChain() {
    const pen = this.#pen;
    for (let i = 1; i < this.chain.length; i++) {
      const [[x0, y0], [x1, y1]] = [this.pixelOf(this.chain[i - 1]), this.pixelOf(this.chain[i])];
      const [blamed, bend] = [this.chain[i - 1] === this.blamed, Math.min(0.4, 70 / Math.hypot(x1 - x0, y1 - y0))];
      pen.beginPath();
      pen.moveTo(x0, y0);
      pen.quadraticCurveTo((x0 + x1) / 2 - (y1 - y0) * bend, (y0 + y1) / 2 + (x1 - x0) * bend, x1, y1);
      [pen.lineWidth, pen.strokeStyle] = [2, blamed ? STATUSES.logged_out.colour : "#2563c9"];
      pen.setLineDash(blamed ? [5, 5] : []);
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  #drawSelection() {
    if (this.chain.length === 0 || this.pins.some((pin) => pin.chosen && pin.site === this.chain[0])) return;
    const [pen, [x, y]] = [this.#pen, this.pixelOf(this.chain[0])];
    pen.beginPath();
    pen.arc(x, y, this.#radiusOf(this.#network.sites[this.chain[0]]) * 1.25 + 4, 0, 2 * Math.PI);
    [pen.lineWidth, pen.strokeStyle] = [5, "#fff"];
    pen.stroke();
    [pen.lineWidth, pen.strokeStyle] = [2, INK];
    pen.stroke();
  }

  /** Names what there is room for, the most important first. @param {LabelRoom} room @param {number[]} visible */
  #drawLabels(room, visible) {
    const [pen, view, { sites, labels, layout }] = [this.#pen, this.#view, this.#network];
    // In a diagram, a label that strays from its mark would seem to name the next one.
    const ways = LABEL_WAYS.slice(0, { coordinates: 4, tree: 2, schematic: 1 }[layout]);
    const named = new Set(this.pins.filter((pin) => pin.chosen).map((pin) => pin.site));
    /** @type {(some: number[], colour: string, overMarks: boolean) => void} */
    const name = (some, colour, overMarks) => {
      for (const i of some.length > 400 ? [] : some.filter((site) => !named.has(site))) {
        const [text, away] = [this.#names[i], this.#radiusOf(sites[i]) * 1.25 + (i === this.chain[0] ? 8 : 4)];
        const box = room.take(boxesAround(...this.pixelOf(i), away, pen.measureText(text).width, LABEL_HEIGHT, overMarks ? LABEL_WAYS : ways), overMarks);
        if (box) writeLabel(pen, text, box, colour);
        named.add(i);
      }
    };
    /** @param {DeviceKind[]} kinds */
    const all = (...kinds) => visible.filter((i) => kinds.includes(sites[i].kind));
    const [spacing, accessPoints] = [view.scale * this.#network.pitch, all("access_point")];
    name(visible.filter((i) => i === this.chain[0]), INK, true);
    if (accessPoints.length <= 60 || spacing >= 24) name(accessPoints, INK, (layout === "coordinates" || accessPoints.length < 5) && accessPoints.length * 18000 < this.canvas.clientWidth * this.canvas.clientHeight);
    if (spacing >= 24) name(all("bridge"), INK, false);
    for (const label of spacing >= 8 ? labels : []) {
      const [text, x, y] = [shortText(label.text), view.x + label.x * view.scale, view.y + label.y * view.scale - this.#radius - LABEL_HEIGHT - 4];
      const box = room.take([{ x, y, width: pen.measureText(text).width, height: LABEL_HEIGHT }], false);
      if (box) writeLabel(pen, text, box, "#66758a");
    }
    if (spacing >= 34) name(all("node", "repeater"), "#66758a", false);
  }

  /** @param {LabelRoom} room @param {number} height */
  #drawScaleBar(room, height) {
    if (!this.#network.metres_per_unit) return;
    const [pen, metresPerPixel] = [this.#pen, this.#network.metres_per_unit / this.#view.scale];
    const decade = 10 ** Math.floor(Math.log10(120 * metresPerPixel));
    const metres = decade * ([5, 2].find((n) => n * decade <= 120 * metresPerPixel) ?? 1);
    room.reserve({ x: 14, y: height - 34, width: Math.max(metres / metresPerPixel, 56), height: 24 });
    pen.fillStyle = "#66758a";
    pen.fillRect(14, height - 14, metres / metresPerPixel, 2);
    writeLabel(pen, metres < 1000 ? `${figureText(metres)} m` : `${metres / 1000} km`, { x: 14, y: height - 32 }, "#66758a");
  }
}
