// Puts the page of a town's trips together.

const TRIP_COLUMNS = [
  {key: "name", label: "Trip"},
  {key: "outcome", label: "Outcome"},
  {key: "faults", label: "Faults"},
  {key: "distance_m", label: "Distance, m", digits: 0},
  {key: "duration_s", label: "Duration, s", digits: 1},
  {key: "peer_duration_s", label: "SUMO's driver, s", digits: 1},
  {key: "vehicles_met", label: "Vehicles met", digits: 0},
  {key: "walkers_met", label: "Walkers met", digits: 0},
  {key: "min_clearance_m", label: "Clearance, m", digits: 2},
  {key: "interventions", label: "Interventions", digits: 0},
  {key: "cycle_ms_p99", label: "p99, ms", digits: 2},
];

const MOST_REASONS = 16;

function showHeld(held, peerSeconds) {
  const ours = sumOf(Object.values(held));
  const most = Math.max(ours, peerSeconds, 1);
  const line = (name, seconds, tone = "") => {
    const bar = element("div", `bar ${tone}`);
    bar.style.width = `${(100 * seconds) / most}%`;
    const figure = element("span", "number", `${fixed(seconds, 0)} s`);
    return [element("span", "", name.replaceAll("_", " ")), element("div", "", bar), figure];
  };
  byId("held").append(
      ...line("SUMO's driver, in all", peerSeconds, "good"), ...line("ours, in all", ours, "warn"),
      ...Object.entries(held).slice(0, MOST_REASONS).flatMap(([reason, seconds]) => line(reason, seconds)));
}

const town = pageData();
document.title = `${town.title} · Wayfield`;
byId("name").textContent = town.title;
byId("facts").append(...Object.entries(town.facts).map(([label, value]) => fact(label, value)));
for (const {label, value, aim, met} of town.figures)
  byId("metrics").append(tile(label, value, aim, {true: "good", false: "bad"}[met] ?? ""));
buildTownMap(town);
showHeld(town.held_s, town.peer_held_s);
buildTable(town.rows, TRIP_COLUMNS);
document.body.dataset.drawn = "true";
