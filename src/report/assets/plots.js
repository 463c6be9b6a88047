// Quantities against time, with one cursor. A press or a drag seeks.

const PLOT_MARGIN = {
  left: 34,
  right: 6,
  top: 6,
  bottom: 6,
  axis: 16
};
const DEGREES = 180 / Math.PI;

/** `span` is the least range shown, so that noise stays flat. `command` is drawn dashed. */
function plotsOf(run, drive) {
  const degrees = (angles) => angles.map((angle) => angle * DEGREES);
  const steering =
      {unit: "°", colour: "#c3a6ff", digits: 1, span: 2, values: degrees(drive.commandSteer)};
  // A command is as by pedals: in reverse, it lowers the signed speed.
  const pull = drive.commandAccel.map((accel, i) => accel * drive.gear[i]);
  const accel = {unit: "m/s²", colour: "#5dffb0", digits: 2, span: 1, values: pull};
  const times = drive.stages.total.map((ms) => ms || NaN);  // Zero where the pilot did not run.
  const cycleTime =
      {name: "Cycle time", unit: "ms", colour: "#aebbd0", digits: 2, span: 0.1, values: times};
  const speed =
      {name: "Speed", unit: "m/s", colour: INK.accent, digits: 1, span: 1, values: drive.speed};
  if (run.isMatches) {
    const score = {name: "Score", unit: "", colour: INK.good, digits: 2, span: 1};
    return [{...score, values: drive.score}, speed, cycleTime];
  }
  const poseError =
      {name: "Localisation error", unit: "m", colour: "#ff8ad8", digits: 3, span: 0.05};
  if (run.isFrames) {
    return [
      {...steering, name: "Steering command"}, {...accel, name: "Acceleration command"}, cycleTime
    ];
  }
  return [
    speed,
    {...steering, name: "Steering", values: degrees(drive.steer), command: steering.values},
    {...accel, name: "Acceleration", values: drive.accel, command: accel.values},
    {name: "Clearance", unit: "m", colour: "#ff9d42", digits: 2, span: 1, values: drive.clearance},
    {...poseError, values: drive.poseError ?? []},
    cycleTime,
  ].filter((plot) => plot.values.some(Number.isFinite));
}

class Plot {
  constructor(spec, player, hasAxis) {
    Object.assign(this, spec, {player, hasAxis, figure: element("b")});
    [this.chart, this.cursor] = [element("canvas"), element("canvas")];
    const area = element("div", "plot-area", this.chart, this.cursor);
    const name = element(
        "span", "", this.name, this.command ? element("small", "", " · dashed: command") : "");
    const title =
        element("div", "plot-title", name, element("span", "", this.figure, ` ${this.unit}`));
    this.node = element("div", "plot", title, area);
    const seek = (event) => player.seek(((event.offsetX - this.x(0)) / (this.x(1) - this.x(0))));
    area.addEventListener("pointerdown", (event) => {
      area.setPointerCapture(event.pointerId);
      seek(event);
    });
    area.addEventListener(
        "pointermove", (event) => area.hasPointerCapture(event.pointerId) && seek(event));

    const [low, high] = extent([0, ...this.values, ...(this.command ?? [])]);
    const spare = Math.max(this.span - (high - low), 0.1 * (high - low));
    this.range = low < 0 ? [low - spare / 2, high + spare / 2] : [0, high + spare];
  }

  x(cycle) {
    return mix(PLOT_MARGIN.left, this.width - PLOT_MARGIN.right, cycle / this.player.last);
  }

  y(value) {
    return mix(
        this.floor, PLOT_MARGIN.top, (value - this.range[0]) / (this.range[1] - this.range[0]));
  }

  drawAxes(context) {
    const {drive, run, last} = this.player;
    Object.assign(context, {textAlign: "right", textBaseline: "middle"});
    for (const value of ticks(this.range, Math.max((this.floor - PLOT_MARGIN.top) / 48, 1.5))) {
      context.fillStyle = value === 0 ? "#3a465e" : "#1f2735";
      context.fillRect(this.x(0), Math.round(this.y(value)), this.x(last) - this.x(0), 1);
      context.fillStyle = INK.quiet;
      context.fillText(String(value).replace("-", "−"), PLOT_MARGIN.left - 6, this.y(value));
    }
    if (!this.hasAxis) return;
    context.textAlign = "center";
    const range = run.isFrames ? [1, drive.count] : [drive.time[0], drive.time[last]];
    for (const value of ticks(range, Math.min(this.width / 110, last))) {
      const x = this.x(run.isFrames ? value - 1 : drive.cycleAt(value));
      context.fillText(
          run.isFrames ? value : `${value} s`, Math.min(x, this.width - 16), this.floor + 13);
    }
  }

  /** Draws each unbroken stretch of `values`; with `wash`, also the area down to zero. */
  drawCurve(context, values, wash) {
    for (const [from, to] of this.player.drive.stretches((i) => Number.isNaN(values[i]))) {
      if (Number.isNaN(values[from])) continue;
      context.beginPath();
      for (let i = from; i < to; i += 1) context.lineTo(this.x(i), this.y(values[i]));
      context.stroke();
      if (!wash) continue;
      context.lineTo(this.x(to - 1), this.y(0));
      context.lineTo(this.x(from), this.y(0));
      context.fill();
    }
  }

  drawChart() {
    const {context, width, height} = freshContext(this.chart);
    const {drive, last} = this.player;
    Object.assign(this, {width, height});
    this.floor = height - PLOT_MARGIN.bottom - (this.hasAxis ? PLOT_MARGIN.axis : 0);
    this.drawAxes(context);
    context.fillStyle = `${INK.bad}48`;
    for (const [from, to] of drive.stretches((i) => drive.status[i])) {
      if (drive.status[from] !== OVERRULED) continue;
      context.fillRect(
          this.x(from), 0, Math.max(this.x(Math.min(to, last)) - this.x(from), 2), this.floor);
    }
    Object.assign(
        context, {strokeStyle: this.colour, fillStyle: `${this.colour}1c`, lineWidth: 1.6});
    this.drawCurve(context, this.values, true);
    if (!this.command) return;
    Object.assign(context, {strokeStyle: `${this.colour}90`, lineWidth: 1});
    context.setLineDash([3, 3]);
    this.drawCurve(context, this.command, false);
    context.setLineDash([]);
  }

  draw() {
    const {context, width, height} = freshContext(this.cursor);
    if (width !== this.width || height !== this.height) this.drawChart();
    const {cycle} = this.player;
    this.figure.textContent = fixed(this.values[cycle], this.digits);
    context.fillStyle = "#ffffff80";
    context.fillRect(this.x(cycle) - 0.5, 0, 1, this.floor);
    context.fillStyle = this.colour;
    context.beginPath();
    context.arc(this.x(cycle), this.y(this.values[cycle]), 3.5, 0, 2 * Math.PI);
    context.fill();
  }
}

/** Fills the panel for the player's drive. One moment alone has nothing to plot. */
function buildPlots(run, player) {
  const specs = player.last > 0 ? plotsOf(run, player.drive) : [];
  const plots = specs.map((spec) => new Plot(spec, player, spec === specs.at(-1)));
  byId("plots").replaceChildren(...plots.map((plot) => plot.node));
  byId("plots").hidden = plots.length === 0;
  return plots;
}
