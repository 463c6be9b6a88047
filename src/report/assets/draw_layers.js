// The layers that change from cycle to cycle.

/** Farther than this in one cycle, in metres, and it is taken for another shape. */
const LONGEST_GLIDE = 6;

/** Moves each shape part of the way to its like in the next cycle, so that playback is smooth. */
function glided(shapes, next, share) {
  if (share === 0 || next?.length !== shapes.length) return shapes;
  return shapes.map((shape, i) => {
    const to = next[i];
    const same = to.length === shape.length &&
        Math.hypot(to[0] - shape[0], to[1] - shape[1]) < LONGEST_GLIDE;
    return same ? shape.map((value, j) => mix(value, to[j], share)) : shape;
  });
}

function drawLayer(pen, layer, player) {
  const {kind, look} = layer;
  const cycle = player.drive.firstCycle + player.cycle;
  let content = layer.at(cycle);
  // The pilot does not run in a drive's last cycle. What it last saw and planned explains the end.
  if (hasEnded(player.run, player) && player.cycle > 0 && !look.isTruth)
    content ??= layer.at(cycle - 1);
  if (!content) return;
  if (kind === "heat") return drawHeat(pen, content, look);
  if (kind === "points") return pen.dots(content, look);
  if (look.isTruth && layer.cycleStride === 1)
    content = glided(content, layer.at(cycle + 1), player.position % 1);
  if (kind === "polygons") pen.fill(content, look.colour, look.fill);
  if (look.glow) pen.stroke(content, {colour: look.colour, width: 3.5 * look.width, alpha: 0.16});
  pen.stroke(content, look, kind === "polygons");
}
