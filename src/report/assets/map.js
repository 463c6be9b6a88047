// The bird's-eye view.

class MapView {
  constructor(run, player, changed) {
    Object.assign(this, {run, player, canvas: byId("map"), hidden: new Set()});
    this.camera = new Camera(this.canvas, changed);
    this.layers = dressLayers(run.layers);
    this.route = {name: "route", kind: "lines", look: {colour: "#6f8cff"}};
    this.trail = {name: "trail", kind: "lines", look: {colour: INK.accent}};
    this.canvas.addEventListener("pointermove", (event) => {
      const {x, y} = this.camera.under(event);
      byId("place").textContent =
          `x ${fixed(x + run.origin[0], 2)}  y ${fixed(y + run.origin[1], 2)} m`;
    });
    this.canvas.addEventListener("pointerleave", () => byId("place").replaceChildren());
  }

  /** All that the user can switch off. */
  get switchable() {
    const {route, count} = this.player.drive;
    return [...this.layers, ...(route ? [this.route] : []), ...(count > 1 ? [this.trail] : [])];
  }

  /** Whether the drive is to a goal pose, and so short that it is best seen whole. */
  get isManoeuvre() {
    const {route, figures} = this.player.drive;
    return route?.goalPose.length > 0 && figures.distance_m < 20 * this.run.vehicle.length;
  }

  /** Shows the vehicle and the next few seconds of its way. */
  resetZoom() {
    const {clientWidth, clientHeight} = this.canvas;
    const {length} = this.run.vehicle;
    const least = this.run.isFrames ? 24 : 5;  // Scans show more than the way.
    const metres =
        Math.max(9 * length + 2.5 * extent(this.player.drive.speed)[1], 15 * length, least);
    this.camera.scale = Math.max(clientWidth, clientHeight, 520) / metres;
  }

  fit() {
    const {run, player} = this;
    const clouds = this.layers.filter((layer) => run.isFrames && layer.kind === "points");
    const shapes = [
      ...run.drives.map((drive) => drive.path),
      ...(player.drive.route?.goals ?? []),
      ...(player.drive.route?.goalPose ?? []),
      ...clouds.map((layer) => layer.at(player.cycle) ?? []),
    ];
    this.camera.fit(boundsOf(shapes), (this.isManoeuvre ? 2.5 : 5) * run.vehicle.length + 1);
  }

  /** The heading averaged over some seconds, so that the camera does not sway with the car. */
  steadyHeading() {
    const {drive, position, last, state} = this.player;
    if (this.run.isFrames) return state.yaw;
    let [x, y] = [0, 0];
    for (let seconds = -2; seconds <= 2; seconds += 0.25) {
      const {yaw} = drive.stateAt(clamp(position + seconds / this.run.summary.period_s, 0, last));
      x += Math.cos(yaw);
      y += Math.sin(yaw);
    }
    return Math.atan2(y, x);
  }

  draw() {
    const {run, player, camera} = this;
    const surface = freshContext(this.canvas);
    const {context} = surface;
    const shown = this.layers.filter((layer) => !this.hidden.has(layer));
    camera.track(player.state, this.steadyHeading());
    context.fillStyle = INK.ground;
    context.fillRect(0, 0, surface.width, surface.height);
    context.save();
    const pen = new Pen(surface, camera);
    drawGrid(pen);
    drawSurface(pen, run.road);
    for (const layer of shown)
      if (layer.kind === "heat") drawLayer(pen, layer, player);
    drawRoadLines(pen, run.road);
    if (player.drive.route && !this.hidden.has(this.route)) drawRoute(pen, player.drive.route);
    drawSignals(pen, run.road, player.drive, player.cycle);
    if (!this.hidden.has(this.trail)) drawTrail(pen, player);
    for (const layer of shown)
      if (layer.kind !== "heat") drawLayer(pen, layer, player);
    drawOtherDrives(pen, run, player);
    drawVehicle(pen, run.vehicle, player.state, crashed(run, player) ? INK.bad : INK.accent);
    context.restore();
    this.drawScaleBar(surface);
  }

  drawScaleBar({context, height}) {
    const metres = roundStep(130 / this.camera.scale);
    const [left, right, base] = [16, 16 + metres * this.camera.scale, height - 14];
    Object.assign(context, {strokeStyle: "#c9d3e3", fillStyle: "#c9d3e3", lineWidth: 1.5});
    context.stroke(new Path2D(`M${left} ${base - 5}V${base}H${right}v-5`));
    context.fillText(
        metres >= 1000 ? `${metres / 1000} km` : `${+ metres.toPrecision(1)} m`, right + 8,
        base + 1);
  }
}
