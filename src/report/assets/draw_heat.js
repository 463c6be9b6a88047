// A heat map follows the road, so it is resampled into a bitmap that lies along the strip.

const HEAT_PIXELS = 100000;
/**
 * The hottest is dim again: it covers all that is off limits, and must not hide what lies there.
 */
const FIELD_RAMP = [
  [30, 110, 220, 0],
  [50, 100, 235, 90],
  [120, 84, 235, 125],
  [200, 80, 200, 140],
  [255, 96, 140, 150],
  [190, 50, 110, 62],
];

/** RGBA for 256 levels, packed as ImageData packs them. Cold is clear. */
function heatPalette(look) {
  const own = [0, 8, 4].map((n) => 180 + 70 * Math.cos(((look.hue / 30 + n) * Math.PI) / 6));
  const ramp = look.ownHue ? [[...own, 0], [...own, 170]] : FIELD_RAMP;
  const bytes = Uint8Array.from({length: 1024}, (_, i) => {
    const place = ((i >> 2) / 256) * (ramp.length - 1);
    const stop = Math.floor(place);
    return mix(ramp[stop][i % 4], ramp[stop + 1][i % 4], place - stop);
  });
  return new Uint32Array(bytes.buffer);
}

function turned(shape, yaw) {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return shape.map(
      (value, i) => (i % 2 ? sin * shape[i - 1] + cos * value : cos * value - sin * shape[i + 1]));
}

/** Paints the ground between a row and the next. `starts` and `ends` are in pixels. */
function paintHeatBand({columns, levels}, row, [starts, ends], palette, pixels, width) {
  const reach = (a, i, b, j) => Math.ceil(1.5 * Math.hypot(a[i] - b[j], a[i + 1] - b[j + 1])) + 1;
  const i = 2 * row;
  const along = Math.max(reach(starts, i, starts, i + 2), reach(ends, i, ends, i + 2));
  const across = Math.max(reach(starts, i, ends, i), reach(starts, i + 2, ends, i + 2));
  for (let a = 0; a <= along; a += 1) {
    const u = a / along;
    const [x0, y0] = [mix(starts[i], starts[i + 2], u), mix(starts[i + 1], starts[i + 3], u)];
    const [x1, y1] = [mix(ends[i], ends[i + 2], u), mix(ends[i + 1], ends[i + 3], u)];
    for (let b = 0; b <= across; b += 1) {
      const v = b / across;
      const column = clamp(v * columns - 0.5, 0, columns - 1);
      const near = row * columns + Math.floor(column);
      const far = row * columns + Math.ceil(column);
      const level = mix(
          mix(levels[near], levels[near + columns], u),
          mix(levels[far], levels[far + columns], u),
          column % 1,
      );
      pixels[(mix(y0, y1, v) | 0) * width + (mix(x0, x1, v) | 0)] =
          palette[((level * 255) / HEAT_TOP) | 0];
    }
  }
}

function heatBitmap(heat, look) {
  const {starts, ends} = heat;
  const yaw = Math.atan2(starts.at(-1) - starts[1], starts.at(-2) - starts[0]);
  const sides = [turned(starts, -yaw), turned(ends, -yaw)];
  const bounds = boundsOf(sides);
  const [length, breadth] = bounds.map(([low, high]) => high - low);
  const step =
      Math.max(Math.sqrt((length * breadth) / HEAT_PIXELS), (length + breadth) / 2000, 1e-3);
  const image = new ImageData(Math.floor(length / step) + 1, Math.floor(breadth / step) + 1);
  const inPixels = sides.map((side) => side.map((value, i) => (value - bounds[i % 2][0]) / step));
  const pixels = new Uint32Array(image.data.buffer);
  look.palette ??= heatPalette(look);
  for (let row = 0; row + 1 < heat.rows; row += 1) {
    paintHeatBand(heat, row, inPixels, look.palette, pixels, image.width);
  }
  const canvas = Object.assign(element("canvas"), {width: image.width, height: image.height});
  canvas.getContext("2d").putImageData(image, 0, 0);
  return {canvas, yaw, box: [bounds[0][0], bounds[1][0], image.width * step, image.height * step]};
}

function drawHeat(pen, heat, look) {
  if (heat.rows < 2) return;
  heat.bitmap ??= heatBitmap(heat, look);
  const {canvas, yaw, box} = heat.bitmap;
  pen.placed({x: 0, y: 0, yaw}, (context) => context.drawImage(canvas, ...box));
}
