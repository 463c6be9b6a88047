// Where one scenario's runs drove: offset from the route against distance along it.

const DENSITY_MARGIN = {
  left: 44,
  right: 8,
  top: 24,
  bottom: 22
};
const DENSITY_CELL = 2;  // Pixels.
const densityColour = (share) => `hsl(${mix(250, 140, share)} 75% ${mix(66, 76, share)}%)`;

/** How many of the paths, given in pixels, pass through each cell. */
function countPasses(paths) {
  const counts = new Map();
  for (const path of paths) {
    const cells = new Set();
    for (let i = 0; i < path.length; i += 1) {
      const [a, b] = [path[i], path[i + 1] ?? path[i]];
      const steps = Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1])) + 1;
      for (let step = 0; step < steps; step += 1) {
        const [column, row] =
            [0, 1].map((axis) => Math.round(mix(a[axis], b[axis], step / steps) / DENSITY_CELL));
        cells.add(column * 1024 + row);
      }
    }
    for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  return counts;
}

function drawDensityAxes({context, width, height}, [along, across], x, y) {
  Object.assign(context, {fillStyle: "#94a1b6", textAlign: "center", textBaseline: "middle"});
  for (const s of ticks(along, width / 140))
    context.fillText(`${s} m`, Math.min(x(s), width - 22), height - 8);
  context.textAlign = "right";
  for (const d of ticks(across, 3))
    context.fillText(`${d} m`.replace("-", "−"), DENSITY_MARGIN.left - 8, y(d));
}

function drawDensityKey({context, width}, runs) {
  context.fillText("1", width - 166, 10);
  context.fillText(plural(runs, "run"), width - DENSITY_MARGIN.right, 10);
  for (let i = 0; i < 96; i += 1) {
    context.fillStyle = densityColour(i / 95);
    context.fillRect(width - 160 + i, 6, 1.5, 7);
  }
}

function drawDensity(canvas, rows) {
  const surface = freshContext(canvas);
  const {context, width, height} = surface;
  const views = rows.map((row) => unpackShapes(row.routeView));
  const ranges = boundsOf(views.flat()).map(([low, high]) => [low - 0.2, high + 0.2]);
  const share = (value, [low, high]) => (value - low) / (high - low);
  const x = (s) => mix(DENSITY_MARGIN.left, width - DENSITY_MARGIN.right, share(s, ranges[0]));
  const y = (d) => mix(height - DENSITY_MARGIN.bottom, DENSITY_MARGIN.top, share(d, ranges[1]));
  const inPixels = (shape) =>
      Array.from({length: shape.length / 2}, (_, i) => [x(shape[2 * i]), y(shape[2 * i + 1])]);

  const [, right, left] = views.reduce((a, b) => (b[0].at(-2) > a[0].at(-2) ? b : a)).map(inPixels);
  context.fillStyle = "#222a38";
  context.fill(new Path2D(`M${[...right, ...left.reverse()].join(" ")}Z`));
  drawDensityAxes(surface, ranges, x, y);
  drawDensityKey(surface, rows.length);

  const paths = views.map(([path]) => inPixels(path));
  for (const [cell, count] of countPasses(paths)) {
    context.fillStyle = densityColour(Math.log(count) / Math.log(rows.length));
    context.fillRect(
        (cell >> 10) * DENSITY_CELL - 1, (cell & 1023) * DENSITY_CELL - 1, DENSITY_CELL,
        DENSITY_CELL);
  }
  Object.assign(context, {strokeStyle: "#ff6473", lineWidth: 2});
  paths.forEach((path, i) => {
    if (rows[i].outcome !== "goal")
      context.stroke(new Path2D(`M${path.at(-1)}m-4 -4l8 8m0 -8l-8 8`));
  });
}

/** A card for each scenario with several runs. Each is drawn when it comes into view. */
function buildDensities(rows) {
  const groups = new Map(rows.map((row) => [row.name, []]));
  for (const row of rows)
    if (unpackShapes(row.routeView).length > 0) groups.get(row.name).push(row);
  for (const [name, runs] of groups) {
    if (runs.length < 2) continue;
    const goals = runs.filter((run) => run.outcome === "goal").length;
    const caption =
        ` · ${goals} of ${runs.length} reached the goal · offset to the left, along the route`;
    const canvas = element("canvas");
    byId("densities")
        .append(element(
            "div", "card padded", element("h3", "", name, element("span", "quiet", caption)),
            canvas));
    const inView = new IntersectionObserver(
        (entries) => entries.at(-1).isIntersecting && drawDensity(canvas, runs));
    new ResizeObserver(() => {
      inView.disconnect();
      inView.observe(canvas);
    }).observe(canvas);
  }
}
