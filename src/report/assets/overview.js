// Puts the batch's page together.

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
buildDensities(batchRows);
buildTable(batchRows);
document.body.dataset.drawn = "true";
