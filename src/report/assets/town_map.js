// The network from above, with a mark for each event. North is up, so y is negated.

const EVENT_COLOURS = {
  collision: "#ff6473",
  red_light: "#ff5cf0",
  stop_sign: "#c3a6ff",
  forced_braking: "#ff9d42",
  stall: "#ffe08a",
  walker: "#5dffb0",
  blocking: "#2fd4c4",
  discomfort: "#a9b8ff",
};
const OTHER_EVENT_COLOUR = "#e8edf5";
const EXCUSED_COLOUR = "#94a1b6";

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS(byId("network").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const svgPath = (lines) =>
    lines.map((line) => `M${line.map((value, i) => (i % 2 ? -value : value)).join(" ")}`).join("");

const eventColour = (event) =>
    event.excuse ? EXCUSED_COLOUR : EVENT_COLOURS[event.kind] ?? OTHER_EVENT_COLOUR;

/** A dot that keeps its size at any zoom, and opens the trip just before the event. */
function eventMark(event) {
  const dot = svgElement("path", {
    class: event.excuse ? "mark minor" : "mark",
    d: `M${event.x} ${- event.y}h0.01`,
    stroke: eventColour(event),
  });
  return svgElement("a", {href: event.link}, svgElement("title", {}, event.text), dot);
}

function makeMovable(svg, box) {
  const show = () => svg.setAttribute("viewBox", box.join(" "));
  const placeOf = ({clientX, clientY}) =>
      new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const {x, y} = placeOf(event);
    const factor = Math.exp(0.002 * event.deltaY);
    box = [mix(x, box[0], factor), mix(y, box[1], factor), box[2] * factor, box[3] * factor];
    show();
  }, {passive: false});
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    const scale = svg.getScreenCTM().a;
    box[0] -= event.movementX / scale;
    box[1] -= event.movementY / scale;
    show();
  });
  show();
}

function legendEntry(label, colour) {
  const dot = element("span", "", "● ");
  dot.style.color = colour;
  return element("span", "", dot, label);
}

function buildTownMap({roads, driven, events}) {
  const svg = byId("network");
  const excusedFirst = [...events].sort((a, b) => !a.excuse - !b.excuse);
  svg.append(
      svgElement("path", {class: "roads", d: svgPath(roads)}),
      svgElement("path", {class: "driven", d: svgPath(driven)}));
  for (const event of excusedFirst) svg.append(eventMark(event));
  const [[left, right], [bottom, top]] = boundsOf(roads);
  const rim = 0.03 * Math.max(right - left, top - bottom);
  makeMovable(svg, [left - rim, -top - rim, right - left + 2 * rim, top - bottom + 2 * rim]);

  const labelOf = (event) => (event.excuse ? "not of our making" : event.kind.replace("_", " "));
  const colours = new Map(excusedFirst.reverse().map((event) => [labelOf(event), eventColour(event)]));
  byId("legend").append(
      legendEntry("roads of the trips", "#4cc9ff"),
      ...[...colours].map(([label, colour]) => legendEntry(label, colour)),
      events.length ? "A mark opens its trip. Drag to pan, scroll to zoom." : "Nothing went wrong.");
}
