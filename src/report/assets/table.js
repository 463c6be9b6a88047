// The batch's runs, as a table that sorts and filters.

const WORST_FIRST = Object.keys(OUTCOMES).reverse();

function cellContent(row, {key, digits}) {
  if (key === "name")
    return row.link ? Object.assign(element("a", "", row.name), {href: row.link}) : row.name;
  if (key !== "outcome") return digits === undefined ? row[key] : fixed(row[key], digits);
  const {label, tone} = OUTCOMES[row.outcome];
  return element("span", `badge ${tone}`, row.was_hit ? `${label}, was hit` : label);
}

const alignment = (column) => (column.digits === undefined ? "" : "number");

/** After an error, its message stands in place of the figures. */
function tableRow(row, columns) {
  const shown =
      row.message ? columns.slice(0, columns.findIndex(({key}) => key === "outcome") + 1) : columns;
  const line = element(
      "tr", "",
      ...shown.map((column) => element("td", alignment(column), cellContent(row, column))));
  if (row.message)
    line.append(Object.assign(
        element("td", "message", row.message), {colSpan: columns.length - shown.length}));
  line.firstChild.title = row.input;
  return line;
}

/** Rows without a value come last in both directions. */
function rowOrder(key, direction) {
  const words = new Intl.Collator("en", {numeric: true});
  const value = (row) => (key === "outcome" ? WORST_FIRST.indexOf(row.outcome) : row[key]);
  return (first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "string" ? words.compare(a, b) : a - b);
  };
}

/** A column with `digits` holds numbers. A row with `faults` is a failure, whatever its outcome. */
function buildTable(rows, columns) {
  const lines = new Map(rows.map((row) => [row, tableRow(row, columns)]));
  let sorted = {key: "outcome", direction: 1};

  const show = () => {
    const word = byId("search").value.toLowerCase();
    const wanted = (row) => row.name.toLowerCase().includes(word) &&
        !(byId("failures").checked && row.outcome === "goal" && !row.faults);
    const shown = rows.filter(wanted).sort(rowOrder(sorted.key, sorted.direction));
    byId("rows").replaceChildren();
    for (const row of shown) byId("rows").append(lines.get(row));
    byId("count").textContent = `${shown.length} of ${rows.length}`;
    columns.forEach(({key}, i) => {
      const order = sorted.direction > 0 ? "ascending" : "descending";
      byId("heads").children[i].ariaSort = key === sorted.key ? order : null;
    });
  };

  for (const column of columns) {
    const button = element("button", "", column.label);
    button.addEventListener("click", () => {
      sorted = {key: column.key, direction: column.key === sorted.key ? -sorted.direction : 1};
      show();
    });
    byId("heads").append(element("th", alignment(column), button));
  }
  byId("filters").addEventListener("input", show);
  show();
}
