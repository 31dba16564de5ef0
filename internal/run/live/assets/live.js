// The live page: it asks for the state again and again, and shows it.

const POLL_MS = 400;
const SPEEDS = [1, 10, 60, 600];
const GOOD_EVENTS = ["login", "route_found", "restart", "power_on", "fault_end"];
const BAD_EVENTS = ["fault", "power_off", "crash", "hang_detected", "reboot"];

class LivePage {
  #view;
  /** @type {LiveState | undefined} */ #state;
  /** @type {DeviceActions | undefined} */ #actions;
  #pause = button("", () => this.#act(this.#state?.status.paused ? "resume" : "pause", {}));
  #speeds = SPEEDS.map((speed) => button(`${speed}×`, () => this.#act("speed", { speed })));
  /** What each list shows. One that has not changed is left alone, so that clicks and scrolling work. @type {Map<string, string>} */
  #shown = new Map();
  #asked = 0;
  #answered = 0;

  /** @param {Network} network */
  constructor(network) {
    livePart("live").hidden = false;
    const view = (this.#view = new NetworkView(livePart("network"), network));
    view.onSelect = (site) => {
      this.#actions = site && new DeviceActions(view.extra, site, network.actors[site.kind], (call, body) => this.#act(call, body));
      if (this.#state) this.#actions?.update(this.#state);
    };
    /** @param {string} duration */
    const step = (duration) => Object.assign(button(`+${duration}`, () => this.#act("step", { duration })), { title: `Step ${duration} and pause` });
    livePart("transport").append(this.#pause, step("1s"), step("1m"));
    livePart("speeds").append(...this.#speeds);
  }

  /** Polls until the network is gone, and then waits for another at the same address. */
  async follow() {
    const { id } = await callApi("ping");
    for (let lost = false; ; await new Promise((wake) => setTimeout(wake, lost ? 5 * POLL_MS : POLL_MS))) {
      try {
        if (lost && (await callApi("ping")).id !== id) return location.reload();
        if (!document.hidden || !this.#state) await this.#refresh();
        if (lost) showNotice("");
        lost = false;
      } catch {
        lost = true;
        Object.assign(livePart("pace"), { textContent: "ENDED", className: "" });
        showNotice(`The network has ended or cannot be reached. Its report.html is written to ${this.#state?.status.results ?? "its results folder"}.`);
      }
      document.body.classList.toggle("ended", lost);
    }
  }

  async #refresh() {
    const turn = ++this.#asked;
    /** @type {LiveState} */
    const state = await callApi("state");
    if (turn < this.#answered) return;
    [this.#answered, this.#state] = [turn, state];
    this.#view.setState(state.sites);
    this.#actions?.update(state);
    this.#showHeader(state.status);
    this.#showTiles(state.status);
    this.#showLists(state.status);
    document.body.classList.add("ready");
  }

  /** @param {string} call @param {object} body */
  async #act(call, body) {
    try {
      const answer = await callApi(call, body);
      showNotice("");
      await this.#refresh();
      return answer;
    } catch (error) {
      return showNotice(error instanceof Refusal ? error.message : "The network does not answer.");
    }
  }

  /** @param {LiveStatus} status */
  #showHeader(status) {
    const [word, tone] = status.paused ? ["PAUSED", ""] : status.keeping_up ? ["LIVE", "good"] : ["BEHIND", "warn"];
    const kinds = Object.entries(status.counts).flatMap(([kind, n]) => (n > 0 ? [pluralText(n, wordsOf(kind).slice(0, -1))] : []));
    const pace = `speed ${figureText(status.speed)}×${status.keeping_up ? "" : `, reaching only ${figureText(status.actual_speed)}×`}`;
    document.title = `${status.name}: live`;
    Object.assign(livePart("pace"), { textContent: word, className: tone });
    livePart("name").textContent = status.name;
    livePart("about").textContent = [kinds.join(", "), pace, status.duration_s > 0 ? `ends at ${clockText(status.duration_s)}` : "until stopped"].join(" · ");
    livePart("clock").textContent = clockText(status.simulated_s);
    this.#pause.textContent = status.paused ? "Resume" : "Pause";
    this.#speeds.forEach((choice, i) => (choice.ariaPressed = String(SPEEDS[i] === status.speed)));
  }

  /** @param {LiveStatus} status */
  #showTiles(status) {
    /** @type {(title: string, value: string, note: string, tone?: string) => Node} */
    const tile = (title, value, note, tone = "") => element("div", `card ${tone}`, element("span", "", title), element("b", "", value), element("span", "", note));
    const { counts, commands, not_running: stopped, violations } = status;
    const addressed = counts.nodes + counts.bridges;
    /** @param {"offered" | "delivered" | "failed"} figure */
    const total = (figure) => Object.values(status.traffic).reduce((sum, traffic) => sum + traffic[figure], 0);
    livePart("tiles").replaceChildren(
      tile("Reachable", `${countText(status.reachable)} of ${countText(addressed)}`, `${countText(status.logged_in)} logged in`, status.reachable === addressed ? "good" : "warn"),
      tile("Not running", countText(stopped.length), stopped.slice(0, 4).join(", ") || "every actor is up", stopped.length > 0 ? "bad" : ""),
      tile("Traffic delivered", countText(total("delivered")), `of ${countText(total("offered"))} offered, ${countText(total("failed"))} failed`),
      tile("Commands from outside", countText(commands.succeeded), `${countText(commands.failed)} failed, ${countText(commands.open)} under way`),
      tile("Clients", countText(status.tunnels.reduce((sum, { open }) => sum + open, status.rci.channels)), "RCI channels and tunnel connections"),
      ...violations.slice(0, 1).map(({ where, text }) => tile("Violations", countText(violations.length), `${where}: ${text}`, "bad")),
    );
  }

  /** @param {LiveStatus} status */
  #showLists({ faults, events, rci, tunnels }) {
    const ordered = Object.values(faults).sort((a, b) => Number(b.active) - Number(a.active) || Number(b.injected) - Number(a.injected) || b.name.localeCompare(a.name, "en", { numeric: true }));
    this.#list("faults", ordered.slice(0, 100), (fault) => this.#faultRow(fault), "None yet. Select a device on the map and cut its power.");
    this.#list("events", [...events].reverse(), (event) => this.#eventRow(event), "Nothing has changed since the network formed.");
    const ports = [
      `RCI on ${rci.address}`,
      ...Object.entries(rci.exposed).slice(0, 8).map(([device, address]) => `${device} on ${address}`),
      ...tunnels.slice(0, 8).map(({ name, listen, node, connect }) => `tunnel ${name} from ${listen} through ${node} to ${connect}`),
    ].join(" · ");
    if (livePart("ports").textContent !== ports) livePart("ports").textContent = ports;
  }

  /** @template T @param {string} id @param {T[]} items @param {(item: T) => Node} row @param {string} otherwise */
  #list(id, items, row, otherwise) {
    const content = JSON.stringify(items);
    if (this.#shown.get(id) === content) return;
    this.#shown.set(id, content);
    livePart(id).replaceChildren(...(items.length > 0 ? items.map(row) : [element("li", "muted", otherwise)]));
  }

  /** @param {LiveFault} fault */
  #faultRow(fault) {
    const figures = [
      fault.strikes === 0 ? "no figures yet" : `${pluralText(fault.affected.length, "device")} affected`,
      fault.noticed && fault.detection_s !== null && `detected after ${secondsText(fault.detection_s)}`,
      fault.unrecovered.length > 0 && `${countText(fault.unrecovered.length)} not back yet`,
      fault.recovery_s ? `recovered after ${secondsText(fault.recovery_s)}` : "",
    ];
    const tone = fault.active ? "bad" : fault.unrecovered.length > 0 ? "warn" : fault.strikes > 0 ? "good" : "";
    return element("li", tone,
      element("div", "", element("b", "", fault.name), ` ${fault.description}`, element("div", "muted", figures.filter(Boolean).join(" · "))),
      fault.active ? button("Clear", () => this.#act("clear", { name: fault.name })) : "");
  }

  /** @param {TimelineEvent} event */
  #eventRow({ at_s, kind, device, peer, detail }) {
    return element("li", GOOD_EVENTS.includes(kind) ? "good" : BAD_EVENTS.includes(kind) ? "bad" : "warn",
      element("time", "", clockText(at_s)),
      element("span", "", this.#view.linkTo(device), " ", element("b", "", wordsOf(kind)), " ", element("span", "muted", [peer && `at ${peer}`, detail].filter(Boolean).join(", "))));
  }
}

async function showLive() {
  try {
    await new LivePage(await unlockedMap()).follow();
  } catch (error) {
    showNotice(`The network cannot be shown: ${error}`);
  }
}
