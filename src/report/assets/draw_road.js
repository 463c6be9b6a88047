// The ground, the road, and the task's route, goals and signals.

function drawGrid(pen) {
  const step = roundStep(130 / pen.scale);
  const {xs, ys} = pen;
  const lines = [];
  for (let x = Math.ceil(xs[0] / step) * step; x < xs[1]; x += step)
    lines.push([x, ys[0], x, ys[1]]);
  for (let y = Math.ceil(ys[0] / step) * step; y < ys[1]; y += step)
    lines.push([xs[0], y, xs[1], y]);
  pen.stroke(lines, {colour: INK.grid});
}

function drawSurface(pen, road) {
  pen.fill(road.surface, INK.surface);
  pen.stroke(road.surface, {colour: INK.surface}, true);  // Hides the seams between pieces.
}

function drawRoadLines(pen, road) {
  const paint = clamp(0.1 * pen.scale, 0.6, 2);
  const dash = pen.scale > 1.5 ? [2 * pen.scale, 3 * pen.scale] : [];
  pen.stroke(road.markings, {colour: INK.marking, width: paint, dash});
  pen.stroke(road.edges, {colour: INK.edge, width: paint});
  pen.stroke(road.kerbs, {colour: INK.kerb, width: 2 * paint, alpha: 0.7});
}

function drawRoute(pen, route) {
  pen.fill(route.crossings, "#c9d3e3", 0.16);
  pen.stroke(route.freeSpace, {colour: "#6f8cff", width: 1.2, alpha: 0.8, dash: [2, 4]});
  pen.fill(route.goalPose, INK.good, 0.14);
  pen.stroke(route.goalPose, {colour: INK.good, width: 1.5}, true);
  pen.fill(route.goals, INK.good, 0.14);
  pen.stroke(route.goals, {colour: INK.good, width: 1.3, alpha: 0.8, dash: [5, 5]}, true);
  pen.stroke(route.line, {colour: "#6f8cff", width: 1.2, alpha: 0.55});
}

function drawSignals(pen, road, drive, cycle) {
  const colourOf = (light) => SIGNAL_COLOURS[drive.lights[light]?.[cycle]] ?? "#ffffff";
  drive.route?.stops.forEach((line, i) => {
    pen.stroke(
        [line], {colour: colourOf(drive.route.stopLights[i]), width: clamp(0.3 * pen.scale, 2, 6)});
  });
  const size = clamp(0.9 * pen.scale, 5, 14);
  road.lights.forEach((place, light) => {
    pen.disc(place, colourOf(light), 2.4 * size, 0.18);
    pen.disc(place, INK.ground, 1.4 * size);
    pen.disc(place, colourOf(light), size);
  });
}
