// Building blocks of both pages. Text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);
const pageData = () => JSON.parse(byId("data").textContent);
const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const OUTCOMES = {
  goal: {label: "Goal reached", tone: "good"},
  timeout: {label: "Timed out", tone: "warn"},
  blocked: {label: "Blocked", tone: "warn"},
  collision: {label: "Collision", tone: "bad"},
  off_road: {label: "Off the road", tone: "bad"},
  error: {label: "Error", tone: "bad"},
};

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function tile(label, value, unit = "", tone = "") {
  const figure = [element("b", "", value), " ", element("small", "", unit)];
  return element("div", `card tile ${tone}`, element("div", "", label), ...figure);
}

const fact = (label, value, tone = "") =>
    element("span", tone, `${label} `, element("b", "", value));

/** Clears the canvas, and returns its context in CSS pixels with its size. */
function freshContext(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pixels = [width, height].map((size) => Math.max(1, Math.round(size * devicePixelRatio)));
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1])
    [canvas.width, canvas.height] = pixels;
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  context.lineJoin = "round";
  return {context, width, height};
}
