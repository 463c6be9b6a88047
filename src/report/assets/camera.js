// What part of the world the map shows, and the gestures that change it.

class Camera {
  constructor(canvas, changed) {
    Object.assign(this, {canvas, changed, x: 0, y: 0, following: true});
    this.scale = 10;  // Pixels a metre.
    this.listen();
  }

  /** The world point under a pointer event. */
  under({clientX, clientY}) {
    const box = this.canvas.getBoundingClientRect();
    return {
      x: this.x + (clientX - box.left - box.width / 2) / this.scale,
      y: this.y - (clientY - box.top - box.height / 2) / this.scale,
    };
  }

  /** Keeps `anchor` where it is on the screen. */
  zoom(factor, anchor = this) {
    const scale = clamp(this.scale * factor, 0.002, 2000);
    this.x = mix(anchor.x, this.x, this.scale / scale);
    this.y = mix(anchor.y, this.y, this.scale / scale);
    this.scale = scale;
    this.changed();
  }

  follow(following) {
    this.following = following;
    this.changed();
  }

  fit([xs, ys], margin) {
    const {clientWidth, clientHeight} = this.canvas;
    [this.x, this.y] = [mix(...xs, 0.5), mix(...ys, 0.5)];
    this.scale =
        Math.min(clientWidth / (xs[1] - xs[0] + margin), clientHeight / (ys[1] - ys[0] + margin));
    this.follow(false);
  }

  /** While following, leaves more room ahead of the vehicle than behind. */
  track({x, y}, heading) {
    if (!this.following) return;
    const lead = 0.22 / this.scale;
    this.x = x + lead * this.canvas.clientWidth * Math.cos(heading);
    this.y = y + lead * this.canvas.clientHeight * Math.sin(heading);
  }

  listen() {
    const {canvas} = this;
    const pointers = new Map();
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    });
    canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      pointers.set(event.pointerId, event);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      if (other)
        this.pinch(before, event, other);
      else
        this.drag(before, event);
    });
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.exp(-0.0018 * pixels), this.under(event));
    };
    canvas.addEventListener("wheel", onWheel, {passive: false});
  }

  drag(from, to) {
    if (from.clientX === to.clientX && from.clientY === to.clientY) return;
    this.x -= (to.clientX - from.clientX) / this.scale;
    this.y += (to.clientY - from.clientY) / this.scale;
    this.follow(false);
  }

  pinch(from, to, still) {
    const reach = (event) =>
        1 + Math.hypot(event.clientX - still.clientX, event.clientY - still.clientY);
    this.zoom(reach(to) / reach(from), this.under(still));
  }
}
