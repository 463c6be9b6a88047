// Draws shapes given in metres, with widths in pixels.

class Pen {
  /** `view` has the world point at the canvas's middle, and the pixels a metre. */
  constructor({context, width, height}, view) {
    Object.assign(this, {context, scale: view.scale});
    this.xs = [view.x - width / 2 / view.scale, view.x + width / 2 / view.scale];
    this.ys = [view.y - height / 2 / view.scale, view.y + height / 2 / view.scale];
    context.transform(
        view.scale, 0, 0, -view.scale, -this.xs[0] * view.scale, this.ys[1] * view.scale);
    context.lineCap = "round";
  }

  /** Whether the box around `shape` comes near the canvas. */
  sees(shape) {
    const margin = 20 / this.scale;
    const [left, right] = [this.xs[0] - margin, this.xs[1] + margin];
    const [bottom, top] = [this.ys[0] - margin, this.ys[1] + margin];
    let beyond = 0b1111;
    for (let i = 0; i < shape.length && beyond; i += 2) {
      const x = shape[i];
      const y = shape[i + 1];
      beyond &= (x < left) | ((x > right) << 1) | ((y < bottom) << 2) | ((y > top) << 3);
    }
    return !beyond;
  }

  trace(shape, closed) {
    this.context.moveTo(shape[0], shape[1]);
    for (let i = shape.length > 2 ? 2 : 0; i < shape.length; i += 2)
      this.context.lineTo(shape[i], shape[i + 1]);
    if (closed) this.context.lineTo(shape[0], shape[1]);
  }

  stroke(shapes, {colour, width = 1, alpha = 1, dash = []}, closed = false) {
    const {context} = this;
    Object.assign(
        context, {strokeStyle: colour, lineWidth: width / this.scale, globalAlpha: alpha});
    context.setLineDash(dash.map((pixels) => pixels / this.scale));
    for (const shape of shapes.filter((each) => this.sees(each))) {
      context.beginPath();
      this.trace(shape, closed);
      context.stroke();
    }
    context.setLineDash([]);
    context.globalAlpha = 1;
  }

  fill(shapes, colour, alpha = 1) {
    const {context} = this;
    Object.assign(context, {fillStyle: colour, globalAlpha: alpha});
    for (const shape of shapes.filter((each) => this.sees(each))) {
      context.beginPath();
      this.trace(shape, true);
      context.fill();
    }
    context.globalAlpha = 1;
  }

  dots(points, {colour, size, alpha}) {
    const {context, xs, ys} = this;
    const side = (size * clamp(Math.sqrt(this.scale / 12), 0.7, 2)) / this.scale;
    Object.assign(context, {fillStyle: colour, globalAlpha: alpha});
    for (let i = 0; i < points.length; i += 2) {
      const x = points[i];
      const y = points[i + 1];
      if (x > xs[0] && x < xs[1] && y > ys[0] && y < ys[1])
        context.fillRect(x - side / 2, y - side / 2, side, side);
    }
    context.globalAlpha = 1;
  }

  /** A disc of `size` pixels across. */
  disc([x, y], colour, size, alpha = 1) {
    const {context} = this;
    Object.assign(context, {fillStyle: colour, globalAlpha: alpha});
    context.beginPath();
    context.arc(x, y, size / 2 / this.scale, 0, 2 * Math.PI);
    context.fill();
    context.globalAlpha = 1;
  }

  /** Calls `draw` with the context in the frame of `pose`. */
  placed({x, y, yaw}, draw) {
    this.context.save();
    this.context.translate(x, y);
    this.context.rotate(yaw);
    draw(this.context);
    this.context.restore();
  }
}
