// Arithmetic and number formats.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const mix = (a, b, share) => a + share * (b - a);
const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

/** A dash for no value, and no minus sign before zero. */
function fixed(value, digits) {
  if (!Number.isFinite(value)) return "–";
  return value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

/** The greatest of 1, 2, 5, 10, 20 ... that is at most `limit`. */
function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((factor) => factor * power <= limit) ?? 1);
}

/** The least and the greatest value, skipping NaN. */
function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Round values in a range; at least about `count` of them. */
function ticks([low, high], count) {
  const step = roundStep((high - low) / count);
  const first = Math.ceil(low / step);
  return Array.from(
      {length: Math.floor(high / step) - first + 1}, (_, i) => +((first + i) * step).toFixed(6));
}

/** The box around flat shapes, as ranges of x and y. */
function boundsOf(shapes) {
  const axis = (parity) =>
      shapes.flatMap((shape) => extent(shape.filter((_, i) => i % 2 === parity)));
  return [0, 1].map((parity) => extent(axis(parity).filter(Number.isFinite)));
}
