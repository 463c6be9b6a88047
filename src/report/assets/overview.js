// Puts the batch's page together.

const COLUMNS = [
  {key: "name", label: "Scenario"},
  {key: "seed", label: "Seed", digits: 0},
  {key: "outcome", label: "Outcome"},
  {key: "duration_s", label: "Duration, s", digits: 1},
  {key: "distance_m", label: "Distance, m", digits: 1},
  {key: "min_clearance_m", label: "Clearance, m", digits: 2},
  {key: "interventions", label: "Interventions", digits: 0},
  {key: "rule_breaches", label: "Breaches", digits: 0},
  {key: "rms_jerk_m_s3", label: "Jerk, m/s³", digits: 2},
  {key: "cycle_ms_mean", label: "Mean, ms", digits: 2},
  {key: "cycle_ms_p99", label: "p99, ms", digits: 2},
];

function showTotals(rows) {
  const ran = rows.filter((row) => row.outcome !== "error");
  const title = `Batch of ${plural(rows.length, "run")}`;
  document.title = `${title} · Wayfield`;
  byId("name").textContent = title;
  for (const key of ran.length ? ["planner", "sense", "predict", "profile"] : []) {
    const values = new Set(ran.map((row) => row[key]));
    const tone = values.has("recorded") || values.has("benchmark") ? "warn" : "";
    byId("facts").append(fact(key, [...values].join(", "), tone));
  }
  for (const [outcome, {label, tone}] of Object.entries(OUTCOMES)) {
    const count = rows.filter((row) => row.outcome === outcome).length;
    byId("metrics").append(
        tile(label, count, `${fixed((100 * count) / rows.length, 1)}%`, count ? tone : ""));
    if (count === 0) continue;
    const share = Object.assign(element("div", tone), {title: label});
    share.style.flexGrow = count;
    byId("shares").append(share);
  }
}

const batchRows = pageData();
showTotals(batchRows);
buildGrids(batchRows);
buildDensities(batchRows);
const hasSeeds = batchRows.some((row) => row.seed !== batchRows[0].seed);
buildTable(batchRows, COLUMNS.filter(({key}) => key !== "seed" || hasSeeds));
document.body.dataset.drawn = "true";
