// Runs of OpenSCENARIO tests: for each family a grid of speed against overlap.

const MOST_CHIPS = 6;
const MOST_GRID_LINES = 24;

const VERDICTS = {
  contact: {label: "Contact", tone: "bad"},
  off_road: {label: "Off the road", tone: "bad"},
  slowed: {label: "Slowed before the conflict", tone: "warn"},
  passed: {label: "Passed", tone: "good"},
};

const kph = (speed) => fixed(3.6 * speed, 0);
const hasContact = (impact) => impact !== null;
const byWorst = (a, b) =>
    Object.keys(VERDICTS).indexOf(a.verdict) - Object.keys(VERDICTS).indexOf(b.verdict) ||
    b.impact_m_s - a.impact_m_s;

function groupsOf(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(keyOf(row))) groups.set(keyOf(row), []);
    groups.get(keyOf(row)).push(row);
  }
  return groups;
}

const sortedKeys = (groups) =>
    [...groups.keys()].sort((a, b) => a - b || String(a).localeCompare(String(b)));

/** Those that vary at one speed, with one that names an overlap first. */
function columnChoices(rows) {
  const atOneSpeed = [...groupsOf(rows, (row) => kph(row.test_speed_m_s)).values()];
  const varies = (name) =>
      atOneSpeed.some((runs) => runs.some((run) => run.values[name] !== runs[0].values[name]));
  const isOverlap = (name) => /overlap|impact_?location/i.test(name);
  const names = [...new Set(rows.flatMap((row) => Object.keys(row.values)))];
  const rank = (name) => 2 * varies(name) + isOverlap(name);
  return names.filter(rank).sort((a, b) => rank(b) - rank(a));
}

function runText(run) {
  const impact = (speed) => (hasContact(speed) ? `contact at ${kph(speed)} km/h` : "no contact");
  const conflict = run.conflict_speed_m_s === null ? ["A passive vehicle hits nothing"] : [
    `The conflict began at ${kph(run.conflict_speed_m_s)} km/h`,
    `Full braking: ${impact(run.braking_impact_m_s)}`,
    `Careful driver: ${impact(run.careful_impact_m_s)}`,
  ];
  return [
    `${run.name}: ${VERDICTS[run.verdict].label}`, `Wayfield: ${impact(run.impact_m_s)}`,
    ...conflict, run.parameters, `wayfield drive '${run.input}'`
  ].join("\n");
}

/** Stands for `runs`, and opens the worst of them. */
function chip(runs) {
  const [worst] = [...runs].sort(byWorst);
  const mark = {
    contact: kph(worst.impact_m_s),
    off_road: "off",
    slowed: `↓${kph(worst.conflict_speed_m_s)}`,
    passed: worst.conflict_speed_m_s === null ? "○" : "✓",
  }[worst.verdict];
  const reference = (letter, key) => {
    const impacts = runs.map((run) => run[key]).filter(hasContact);
    return impacts.length ? `${letter} ${kph(impacts.reduce((a, b) => Math.max(a, b)))} ` : "";
  };
  const like = runs.filter((run) => run.verdict === worst.verdict).length;
  const link = element(
      "a", `chip ${VERDICTS[worst.verdict].tone}`, element("b", "", mark),
      runs.length > 1 ? element("small", "", `${like} of ${runs.length}`) : "",
      element("small", "", reference("B", "braking_impact_m_s"), reference("H", "careful_impact_m_s")));
  return Object.assign(link, {href: worst.link || worst.summaryLink, title: runText(worst)});
}

/** Many distinct numbers, as of a random variation, are put into even bins. */
function binned(rows, valueOf) {
  const values = [...new Set(rows.map(valueOf))].map(Number).sort((a, b) => a - b);
  if (values.length <= MOST_GRID_LINES || values.some(Number.isNaN)) return valueOf;
  const width = (values.at(-1) - values[0]) / 10;
  return (row) => +(values[0] + width * Math.round((valueOf(row) - values[0]) / width)).toPrecision(3);
}

function gridTable(rows, parameter) {
  const columnOf = binned(rows, (row) => row.values[parameter] ?? "");
  const columns = sortedKeys(groupsOf(rows, columnOf));
  const speeds = groupsOf(rows, binned(rows, (row) => kph(row.test_speed_m_s)));
  const lines = sortedKeys(speeds).map((speed) => {
    const cells = groupsOf(speeds.get(speed), columnOf);
    return element("tr", "", element("th", "", speed), ...columns.map((column) => {
      const runs = cells.get(column) ?? [];
      return element("td", "", ...(runs.length > MOST_CHIPS ? [chip(runs)] : runs.map((run) => chip([run]))));
    }));
  });
  const heads = ["km/h", ...columns].map((text) => element("th", "", text));
  return element("table", "", element("tr", "", ...heads), ...lines);
}

function familyCard([family, rows]) {
  const choices = columnChoices(rows);
  const picker = element("select", "", ...choices.map((name) => element("option", "", name)));
  Object.assign(picker, {hidden: choices.length === 0, ariaLabel: "Parameter of the columns"});
  const holder = element("div", "grid");
  const show = () => holder.replaceChildren(gridTable(rows, picker.value));
  picker.addEventListener("input", show);
  show();
  return element("div", "card padded", element("h3", "", family), picker, holder);
}

function buildGrids(allRows) {
  const rows = allRows.filter((row) => row.verdict);
  byId("tests").hidden = rows.length === 0;
  const count = (holds) => rows.filter(holds).length;
  const tileOf = (label, number, tone) => tile(label, number, `of ${rows.length}`, number ? tone : "");
  const worseThan = (key) => count((row) => row.verdict === "contact" && !hasContact(row[key]));
  byId("verdicts").append(
      ...Object.entries(VERDICTS).reverse().map(
          ([verdict, {label, tone}]) => tileOf(label, count((row) => row.verdict === verdict), tone)),
      tileOf("Full braking: contact", count((row) => hasContact(row.braking_impact_m_s)), ""),
      tileOf("Careful driver: contact", count((row) => hasContact(row.careful_impact_m_s)), ""),
      tileOf("Contact that braking avoids", worseThan("braking_impact_m_s"), "bad"),
      tileOf("Contact that the driver avoids", worseThan("careful_impact_m_s"), "bad"));
  const families = groupsOf(rows, (row) => `${row.family} ${row.settings}`.trim());
  byId("grids").append(...[...families].map(familyCard));
}
