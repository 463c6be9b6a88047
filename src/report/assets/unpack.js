// Reads what packing.cpp wrote. A shape is a flat array: x, y, x, y ...

const SHAPE_STEP = 0.01;
const POINT_STEP = 0.05;
const HEAT_TOP = 63;

class Unpacker {
  constructor(text) {
    this.text = text;
    this.at = 0;
  }

  count() {
    for (let value = 0, weight = 1;; weight *= 25) {
      const code = this.text.charCodeAt(this.at++);
      if (!(code < 63)) return value + weight * (code - 63);
      value += weight * (code - 35);
    }
  }

  signed() {
    const value = this.count();
    return value % 2 ? -(value + 1) / 2 : value / 2;
  }

  /** Returns a reader of one smooth sequence; its argument says whether a new one begins. */
  sequence(step) {
    let [last, slope] = [0, 0];
    return (begins) => {
      const change = this.signed() + (begins ? 0 : slope);
      slope = begins ? 0 : change;
      last += change;
      return last * step;
    };
  }

  shapes() {
    const axes = [this.sequence(SHAPE_STEP), this.sequence(SHAPE_STEP)];
    return Array.from(
        {length: this.count()},
        () => Array.from({length: 2 * this.count()}, (_, i) => axes[i % 2](i < 2)),
    );
  }

  points() {
    const points = new Float64Array(2 * this.count());
    for (let i = 0, row = 0, column = 0; i < points.length; i += 2) {
      const gap = this.count();
      if (gap === 0) row += this.signed();
      column += gap || this.signed();
      points[i] = column * POINT_STEP;
      points[i + 1] = row * POINT_STEP;
    }
    return points;
  }

  heat() {
    const [starts, ends] = this.shapes();
    const [rows, columns] = [starts.length / 2, this.count()];
    const levels = Uint8Array.from({length: rows * columns}, () => this.count());
    return {starts, ends, rows, columns, levels};
  }
}

const unpackShapes = (text) => new Unpacker(text).shapes();

function unpackSeries({text, step}, length) {
  const next = new Unpacker(text).sequence(step);
  return Float64Array.from({length}, (_, i) => next(i === 0));
}

/** From a list of [cycle, value] to a value for each cycle. */
function unpackChanges(changes, length) {
  const values = new Array(length);
  changes.forEach(([from, value], i) => values.fill(value, from, changes[i + 1]?.[0] ?? length));
  return values;
}
