// The page of `wayfield learn dynamics`.

const study = pageData();
const [columnNames, ...residualRows] =
    study.residuals.trim().split("\n").map((row) => row.split(","));
const column = (name) => residualRows.map((row) => +row[columnNames.indexOf(name)]);
const themeColour = (name) => getComputedStyle(document.body).getPropertyValue(name);

/** The indices of the steps, in runs without a gap. The plots close the gaps up. */
function unbrokenRuns(times) {
  const runs = [];
  times.forEach((time, i) => {
    if (i === 0 || Math.abs(time - times[i - 1]) > 1.5 * study.step_s) runs.push([]);
    runs.at(-1).push(i);
  });
  return runs;
}

function drawResiduals(canvas, name) {
  const {context, width, height} = freshContext(canvas);
  const times = column("t");
  const [residual, mean, sigma] = ["residual", "mean", "sigma"].map((p) => column(`${name}_${p}`));
  const edge = (sign) => mean.map((value, i) => value + 2 * sign * sigma[i]);
  const [upper, lower] = [edge(1), edge(-1)];
  const [low, high] = extent([...residual, ...upper, ...lower, 1e-6, -1e-6]);
  const x = (i) => mix(48, width - 4, (i + 0.5) / times.length);
  const y = (value) => mix(height - 20, 6, (value - low) / (high - low));

  context.textAlign = "right";
  for (const value of ticks([low, high], 3)) {
    context.fillStyle = themeColour("--rule");
    context.fillRect(48, y(value), width, 1);
    context.fillStyle = themeColour("--quiet");
    context.fillText(value, 42, y(value) + 4);
  }
  context.textAlign = "left";
  const labels = Math.min(times.length, Math.max(1, Math.floor(width / 130)));
  for (let label = 0; label < labels; ++label) {
    const i = Math.floor(label * times.length / labels);
    context.fillText(`╵${fixed(times[i], 1)} s`, x(i) - 3, height - 4);
  }
  context.fillStyle = context.strokeStyle = themeColour("--accent");
  for (const run of unbrokenRuns(times)) {
    const [band, line] = [new Path2D(), new Path2D()];
    for (const i of run) band.lineTo(x(i), y(upper[i]));
    for (const i of [...run].reverse()) band.lineTo(x(i), y(lower[i]));
    for (const i of run) line.lineTo(x(i), y(mean[i]));
    context.globalAlpha = 0.3;
    context.fill(band);
    if (run[0] > 0) context.fillRect(x(run[0] - 0.5), 6, 1, height - 26);
    context.globalAlpha = 1;
    context.stroke(line);
  }
  const [inside, outside] = ["--text", "--bad"].map(themeColour);
  const size = clamp(3 * width / times.length, 1.3, 3);
  residual.forEach((value, i) => {
    context.fillStyle = value > upper[i] || value < lower[i] ? outside : inside;
    context.fillRect(x(i) - size / 2, y(value) - size / 2, size, size);
  });
}

function showOutput([name, {unit, nominal_rms, linear_rms, learned_rms, inside_2_sigma}]) {
  const change = (error) => `${unit}, ${fixed(100 * error / nominal_rms, 0)}% of nominal`;
  const calibrated = inside_2_sigma >= 0.9 && inside_2_sigma <= 0.99;
  const tiles = element(
      "div", "tiles", tile("Nominal model, RMS", fixed(nominal_rms, 4), unit),
      tile("Linear correction", fixed(linear_rms, 4), change(linear_rms)),
      tile("Gaussian process", fixed(learned_rms, 4), change(learned_rms),
           learned_rms < nominal_rms ? "good" : "bad"),
      tile("Inside 2σ", fixed(100 * inside_2_sigma, 1), "%", calibrated ? "good" : "warn"));
  const canvas = element("canvas");
  const title = element("h2", "", name.replace("_", " "));
  byId("outputs").append(element("section", "card padded", title, tiles, canvas));
  drawResiduals(canvas, name);
  addEventListener("resize", () => drawResiduals(canvas, name));
}

document.title = "Learned dynamics · Wayfield";
byId("facts").append(
    fact("fitted to", study.fitted_to), fact("scored on", study.scored_on),
    fact("step", `${study.step_s} s`));
byId("notes").append(...study.notes.map((note) => element("li", "", note)));
Object.entries(study.outputs).forEach(showOutput);
document.body.dataset.drawn = "true";
