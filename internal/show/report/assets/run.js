// The page of a run. Its address can name a view: report.html#t=600&device=meter-7&colour=Latency

/** @param {RunData} data */
function showRun(data) {
  const { events, events_left_out } = data.history;
  const view = new NetworkView(byId("network"), data.network, { colourings: data.colourings });
  const player = new Player(byId("player"), data);

  const listEvents = () => {
    const own = events.filter((event) => event.device === view.selected?.name);
    const list = element("ul", "events", ...player.eventRows(own, 6, 12, () => ""));
    view.extra.replaceChildren(...(own.length > 0 ? [element("h4", "", pluralText(own.length, "event")), list] : []));
    byId("events").replaceChildren(...player.eventRows(events, 2, 3, (name) => view.linkTo(name)));
    if (events_left_out > 0) byId("events").append(element("li", "muted", `${pluralText(events_left_out, "more event")} did not fit into this page.`));
  };
  view.onSelect = listEvents;
  player.listeners.push(() => view.setState(player.states()), listEvents);

  const showOnMap = linkDevices(view);
  data.collections.forEach((collection, i) => collectionChart(byId(`collection-${i}`), collection));
  runCharts(data, player);
  if (data.reach) reachChart(byId("reach"), data.reach, showOnMap);

  const followAddress = () => {
    const asked = new URLSearchParams(location.hash.slice(1));
    const [timeS, colour] = [parseFloat(asked.get("t") ?? ""), asked.get("colour") ?? data.colour];
    view.colourBy(colour);
    view.select(asked.get("device") ?? data.selected);
    player.seek(Number.isNaN(timeS) ? data.duration_s : timeS);
  };
  addEventListener("hashchange", followAddress);
  followAddress();
  document.body.classList.add("ready");
}
