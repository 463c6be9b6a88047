// The run, unpacked. Places are in metres from `origin`.

const LAYER_KINDS = ["points", "lines", "polygons", "heat"];
const HELD = "=";

const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

class Layer {
  constructor(data) {
    Object.assign(this, data, {kind: LAYER_KINDS[data.kind], cache: new Map()});
  }

  /** What to show in a cycle, counted through all drives; null if nothing. */
  at(cycle) {
    while (this.cycles[cycle] === HELD) cycle -= 1;
    if (!this.cycles[cycle]) return null;
    if (!this.cache.has(cycle)) {
      if (this.cache.size > 3) this.cache.clear();
      const read = this.kind === "points" || this.kind === "heat" ? this.kind : "shapes";
      this.cache.set(cycle, new Unpacker(this.cycles[cycle])[read]());
    }
    return this.cache.get(cycle);
  }
}

class Drive {
  constructor(data, figures, firstCycle) {
    const {count, route} = data;
    const series = (packed) => unpackSeries(packed, count);
    Object.assign(this, {count, figures, firstCycle}, mapValues(data.motion, series));
    this.clearance = this.clearance.map((gap) => (gap < 0 ? NaN : gap));
    this.stages = mapValues(data.stages, series);
    this.status = unpackChanges(data.status, count);
    this.reason = unpackChanges(data.reason, count);
    this.binds = unpackChanges(data.binds, count);
    this.beyondComfort = unpackChanges(data.beyondComfort, count);
    this.gear = unpackChanges(data.gear, count);  // 1 forwards, -1 in reverse.
    this.lamps = unpackChanges(data.lamps, count);  // 1 left, 2 right, 3 hazard lights.
    this.reverses = this.gear.includes(-1);
    this.costs = mapValues(data.costs, series);
    this.meanCosts = mapValues(this.costs, (costs) => sumOf(costs) / count);
    this.lights = data.lights.map((changes) => unpackChanges(changes, count));
    this.path = Array.from({length: 2 * count}, (_, i) => (i % 2 ? this.y : this.x)[i >> 1]);
    this.route = route && {
      line: unpackShapes(route.line),
      goals: unpackShapes(route.goals),
      goalPose: unpackShapes(route.goalPose),
      freeSpace: unpackShapes(route.freeSpace),
      crossings: unpackShapes(route.crossings),
      stops: unpackShapes(route.stops),
      stopLights: route.stopLights,
    };
  }

  /** The fractional cycle at `time`, held at the ends. */
  cycleAt(time) {
    const next = this.time.findIndex((later) => later > time + 1e-6);
    if (next <= 0) return next === 0 ? 0 : this.count - 1;
    return next - Math.min((this.time[next] - time) / (this.time[next] - this.time[next - 1]), 1);
  }

  /** The vehicle at a fractional cycle. */
  stateAt(cycle) {
    const a = Math.floor(cycle);
    const b = Math.min(a + 1, this.count - 1);
    const {time, x, y, speed, steer, accel} = this;
    const state = mapValues({time, x, y, speed, steer, accel}, (v) => mix(v[a], v[b], cycle - a));
    const turn = this.yaw[b] - this.yaw[a];
    const yaw = this.yaw[a] + (cycle - a) * Math.atan2(Math.sin(turn), Math.cos(turn));
    return {...state, yaw, gear: this.gear[a], lamps: this.lamps[a]};
  }

  /** The stretches of cycles over which `key(cycle)` stays the same, as [first, one past last]. */
  stretches(key) {
    const found = [];
    for (let i = 0; i < this.count; i += 1) {
      if (i === 0 || key(i) !== key(i - 1)) found.push([i, i]);
      found.at(-1)[1] = i + 1;
    }
    return found;
  }
}

function loadRun(data) {
  let cycles = 0;
  const drives = data.drives.map((drive, i) => {
    cycles += drive.count;
    return new Drive(drive, data.summary.tasks[i], cycles - drive.count);
  });
  const footprint = unpackShapes(data.footprint);
  const [length, width] = boundsOf(footprint).map(([low, high]) => Math.max(high - low, 0));
  return {
    ...data,
    isFrames: data.frameNames.length > 0,
    vehicle: {length, width},
    road: mapValues(data.road, unpackShapes),
    drives: drives.filter((drive) => drive.count > 0),
    layers: data.layers.map((layer) => new Layer(layer)),
  };
}
