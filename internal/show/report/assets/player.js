// The time slider, and the events around its place.

const PLAY_SECONDS = 20;

/** @param {TimelineEvent} event */
function toneOf({ kind }) {
  if (["fault", "crash", "hang_detected", "reboot", "power_off"].includes(kind)) return "bad";
  return ["fault_end", "login", "route_found", "restart", "power_on"].includes(kind) ? "good" : "warn";
}

/** The strikes of faults that came to an end. @param {TimelineEvent[]} events */
function faultSpans(events) {
  /** @type {Map<string, number>} */
  const begun = new Map();
  return events.flatMap(({ kind, device, detail = "", at_s }) => {
    const key = JSON.stringify([device, detail]);
    const fromS = begun.get(key);
    if (kind === "fault") begun.set(key, at_s);
    return kind === "fault_end" && fromS !== undefined ? [{ name: detail, fromS, toS: at_s }] : [];
  });
}

class Player {
  /** Called whenever the time moves. @type {(() => void)[]} */
  listeners = [];
  nowS;

  #data;
  #slider = element("input");
  #clock = element("output");
  #play = button("Play", () => this.#toggle(), "play");
  #frame = 0;
  /** The moments at which something happens. */ #stops;

  /** @param {HTMLElement} container @param {RunData} data */
  constructor(container, data) {
    const { changes, events } = data.history;
    this.#data = data;
    this.nowS = data.duration_s;
    this.#stops = [...new Set([0, ...changes.map((c) => c.at_s), ...events.map((e) => e.at_s), data.duration_s])].sort((a, b) => a - b);
    Object.assign(this.#slider, { type: "range", id: "time", min: 0, max: data.duration_s, step: "any", ariaLabel: "Simulated time" });
    this.#slider.addEventListener("input", () => this.seek(this.#slider.valueAsNumber));
    const back = button("‹", () => this.seek(this.#stops.filter((stop) => stop < this.nowS).at(-1) ?? 0));
    const forward = button("›", () => this.seek(this.#stops.find((stop) => stop > this.nowS) ?? data.duration_s));
    [back.title, forward.title] = ["Previous event", "Next event"];
    const ticks = element("canvas");
    new ResizeObserver(() => this.#drawTicks(ticks)).observe(ticks);
    container.prepend(element("div", "choice", back, this.#play, forward), element("div", "track", ticks, this.#slider), this.#clock);
  }

  /** @param {number} timeS */
  seek(timeS) {
    this.nowS = Math.min(Math.max(timeS, 0), this.#data.duration_s);
    this.#slider.valueAsNumber = this.nowS;
    this.#clock.value = this.#slider.ariaValueText = clockText(this.nowS);
    for (const listener of this.listeners) listener();
  }

  /** Each site as it was at the slider's time. Its figures stay those of the whole run. @returns {SiteState[]} */
  states() {
    const { network, state, history, duration_s } = this.#data;
    const statuses = network.sites.map((site) => /** @type {Status} */ (site.kind === "access_point" ? "up" : "waiting"));
    for (const change of history.changes) {
      if (change.at_s > this.nowS) break;
      statuses[change.site] = change.status;
    }
    const share = this.nowS >= duration_s ? 1 : this.nowS / duration_s;
    return state.map((end, i) => {
      const steps = history.members[i];
      const members = end.members && { ...end.members, logged_in: steps[Math.floor(share * (steps.length - 1))] };
      return { ...end, status: statuses[i], members, note: share === 1 ? end.note : undefined };
    });
  }

  #toggle() {
    const { duration_s } = this.#data;
    const playing = this.#frame !== 0;
    cancelAnimationFrame(this.#frame);
    [this.#frame, this.#play.textContent] = [0, playing ? "Play" : "Pause"];
    if (playing) return;
    if (this.nowS >= duration_s) this.seek(0);
    let last = performance.now();
    const advance = () => {
      const now = performance.now();
      this.seek(this.nowS + ((now - last) / 1000 / PLAY_SECONDS) * duration_s);
      last = now;
      if (this.nowS < duration_s) this.#frame = requestAnimationFrame(advance);
      else this.#toggle();
    };
    this.#frame = requestAnimationFrame(advance);
  }

  /** Marks the events above the slider: faults tall, and what follows from them short. @param {HTMLCanvasElement} canvas */
  #drawTicks(canvas) {
    const { history, duration_s } = this.#data;
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    /** @type {(moments: {at_s: number}[], colour: string, tall: number) => void} */
    const draw = (moments, colour, tall) => {
      pen.fillStyle = colour;
      for (const { at_s } of moments) pen.fillRect(Math.round((at_s / duration_s) * (width - 2)), height - tall, 2, tall);
    };
    pen.font = LABEL_FONT;
    const spans = faultSpans(history.events).map(({ name, fromS, toS }) => ({ name, left: (fromS / duration_s) * width, wide: ((toS - fromS) / duration_s) * width }));
    pen.fillStyle = "#fbe0e2";
    for (const { left, wide } of spans) pen.fillRect(left, 0, wide, height);
    draw(history.changes.filter((change) => change.status === "up"), STATUSES.up.colour, 6);
    draw(history.events.filter((event) => toneOf(event) === "good"), STATUSES.up.colour, 6);
    draw(history.events.filter((event) => toneOf(event) === "warn"), STATUSES.no_route.colour, 7);
    draw(history.events.filter((event) => toneOf(event) === "bad"), STATUSES.logged_out.colour, height);
    const room = new LabelRoom(width, height);
    for (const { name, left, wide } of spans) {
      const box = { x: left + 6, y: 1, width: textWidth(name), height: 13 };
      if (box.width + 10 < wide && room.take([box], true)) writeLabel(pen, name, { x: box.x, y: -1 }, "#a51f2b", "#fbe0e2");
    }
  }

  /**
   * Lists the events nearest to the slider's time: those just past, then those to come.
   * @param {TimelineEvent[]} events
   * @param {number} past
   * @param {number} most
   * @param {(name: string) => Node | string} nameOf
   */
  eventRows(events, past, most, nameOf) {
    const next = events.findIndex((event) => event.at_s > this.nowS);
    const first = Math.max(Math.min((next < 0 ? events.length : next) - past, events.length - most), 0);
    return events.slice(first, first + most).map((event) => {
      const detail = [event.peer && `at ${event.peer}`, event.detail].filter(Boolean).join(", ");
      return element("li", `${toneOf(event)} ${event.at_s > this.nowS ? "future" : ""}`,
        button(clockText(event.at_s), () => this.seek(event.at_s), "link"),
        element("span", "", nameOf(event.device), " ", element("b", "", wordsOf(event.kind)), " ", element("span", "muted", detail)));
    });
  }
}
