// What can be done to the selected device.

class DeviceActions {
  #site;
  #act;
  /** The injected faults that keep its power off. @type {string[]} */
  #cuts = [];
  #power = button("", () => this.#togglePower());
  #actor = element("select");
  #answer = element("p");
  #trouble = element("p", "warn");

  /**
   * @param {HTMLElement} container
   * @param {Site} site
   * @param {string[]} actors
   * @param {(call: string, body: object) => Promise<any>} act
   */
  constructor(container, site, actors, act) {
    this.#site = site;
    this.#act = act;
    this.#actor.ariaLabel = "Actor";
    this.#actor.append(...actors.map((name) => new Option(name)));
    /** @param {string} kind */
    const strike = (kind) => act("inject", { kind, target: `${site.name}/${this.#actor.value}` });
    const askable = site.kind === "node" || site.kind === "bridge";
    container.replaceChildren(
      element("div", "row", this.#power, ...(askable ? [button("Send a request", () => this.#request())] : [])),
      element("div", "row", this.#actor, button("Crash", () => strike("crash")), button("Hang", () => strike("hang"))),
      this.#trouble,
      this.#answer,
    );
  }

  /** @param {LiveState} state */
  update({ status, troubled }) {
    const { name } = this.#site;
    this.#cuts = Object.values(status.faults).filter((f) => f.active && f.kind === "power_off" && f.targets?.includes(name)).map((f) => f.name);
    this.#power.textContent = this.#cuts.length > 0 ? "Restore power" : "Cut power";
    this.#power.className = `power ${this.#cuts.length > 0 ? "good" : "bad"}`;
    const ailing = (troubled[name] ?? []).filter(({ state }) => state !== "running");
    this.#trouble.hidden = ailing.length === 0 || ailing.length === this.#actor.length;
    this.#trouble.textContent = ailing.map((actor) => `${actor.name} is ${actor.state}`).join(", ");
  }

  async #togglePower() {
    this.#power.disabled = true;
    if (this.#cuts.length === 0) await this.#act("inject", { kind: "power_off", target: this.#site.name });
    else await Promise.all(this.#cuts.map((name) => this.#act("clear", { name })));
    this.#power.disabled = false;
  }

  async #request() {
    Object.assign(this.#answer, { className: "", textContent: "Waiting for the response…" });
    /** @type {LiveReply | undefined} */
    const reply = (await this.#act("request", { devices: [this.#site.name], size: 16 }))?.replies[0];
    this.#answer.className = reply?.ok ? "good" : "bad";
    this.#answer.textContent = !reply ? "" : `${reply.ok ? "Answered" : `Failed (${wordsOf(reply.failure ?? "")})`} after ${secondsText(reply.latency_s)}`;
  }
}
