// Colours, and how each layer is drawn. Widths and sizes are in pixels.

const INK = {
  ground: "#0e131b",
  grid: "#ffffff09",
  rule: "#273042",
  quiet: "#94a1b6",
  surface: "#222a38",
  edge: "#8794aa",
  marking: "#c9d3e366",
  kerb: "#d9c7a0",
  accent: "#4cc9ff",
  reverse: "#c3a6ff",
  good: "#3fe0a0",
  warn: "#ffc24b",
  bad: "#ff6473",
};

/** In the order of Status and SignalColour. */
const STATUSES = [
  {label: "Driving", tone: "good", track: "#2f8f70"},
  {label: "Waiting", tone: "warn", track: INK.warn},
  {label: "Arrived", tone: "good", track: INK.accent},
  {label: "Overruled", tone: "bad", track: INK.bad},
];
const OVERRULED = 3;
const SIGNAL_COLOURS = ["#5b6678", INK.good, INK.warn, INK.bad, "#9dffd6", "#b38a3a", "#ff9d9d"];

/** From the bottom up. Other layers go in at `OTHER_LAYERS`, and heat maps at the bottom. */
const OTHER_LAYERS = Symbol("other layers");
const KNOWN_LOOKS = new Map([
  ["field", {colour: "#d0508a"}],
  ["risk", {colour: "#d0508a"}],
  ["seen free", {colour: "#3fe0a0", fill: 0.07, alpha: 0, width: 0.1}],
  ["map points", {colour: "#7f8ba3", alpha: 0.7, size: 1.5}],
  ["ground points", {colour: "#6aa5cc", alpha: 0.85, size: 1.6}],
  ["points beyond a kerb", {colour: "#a08fc0", alpha: 0.75, size: 1.6}],
  ["corridor", {colour: "#2fd4c4", width: 1.6}],
  ["centre line", {colour: "#2fd4c4", width: 1.6, dash: [10, 5]}],
  ["candidates", {colour: "#a9b8ff", alpha: 0.3, width: 1}],
  ["traffic", {colour: "#aebbd0", fill: 0.6, width: 1.2, isTruth: true}],
  ["obstacle points", {colour: "#ffe08a", size: 2}],
  ["scan points", {colour: "#ffe08a", size: 1.8}],
  ["hulls", {colour: "#ff9d42", fill: 0.16, width: 1.5}],
  ["remembered", {colour: "#ffd9a8", fill: 0.25, width: 1.5, dash: [4, 3]}],
  ["holes", {colour: "#ff6473", fill: 0.35, width: 1.5}],
  ["predictions", {colour: "#ff9d42", alpha: 0.65, width: 2, dash: [1, 6]}],
  [OTHER_LAYERS, {}],
  ["manoeuvre's stops", {colour: "#a9b8ff", alpha: 0.55, fill: 0, width: 1, dash: [4, 3]}],
  ["manoeuvre", {colour: "#5dffb0", alpha: 0.6, width: 1.6, dash: [6, 4]}],
  ["initial guess", {colour: "#e6b3ff", width: 1.8, dash: [6, 6]}],
  ["plan", {colour: "#5dffb0", width: 3, glow: true}],
  ["what binds", {colour: "#ff5cf0", fill: 0.3, width: 3, glow: true}],
  ["stop", {colour: INK.bad, width: 4, glow: true}],
  ["estimated pose", {colour: "#ff8ad8", fill: 0, width: 1.6}],
]);

/** Gives each layer its look, and returns them from the bottom up. */
function dressLayers(layers) {
  const order = [...KNOWN_LOOKS.keys()];
  const others = layers.map((layer) => layer.name).filter((name) => !KNOWN_LOOKS.has(name)).sort();
  for (const layer of layers) {
    const known = KNOWN_LOOKS.get(layer.name);
    const hue = (320 + 137.5 * others.indexOf(layer.name)) % 360;  // The golden angle.
    const plain = {colour: `hsl(${hue} 85% 70%)`, hue, alpha: 1, fill: 0.2, width: 1.6, size: 2.5};
    layer.look = {...plain, ...known, ownHue: !known};
    layer.rank = layer.kind === "heat" ? -1 : order.indexOf(known ? layer.name : OTHER_LAYERS);
  }
  return layers.sort((a, b) => a.rank - b.rank);
}
