// Building blocks of both pages. Text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);
const pageData = () => JSON.parse(byId("data").textContent);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const mix = (a, b, share) => a + share * (b - a);
const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const OUTCOMES = {
  goal: { label: "Goal reached", tone: "good" },
  timeout: { label: "Timed out", tone: "warn" },
  blocked: { label: "Blocked", tone: "warn" },
  collision: { label: "Collision", tone: "bad" },
  off_road: { label: "Off the road", tone: "bad" },
  error: { label: "Error", tone: "bad" },
};

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** A dash for no value, and no minus sign before zero. */
function fixed(value, digits) {
  if (!Number.isFinite(value)) return "–";
  return value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

function tile(label, value, unit = "", tone = "") {
  const figure = [element("b", "", value), " ", element("small", "", unit)];
  return element("div", `card tile ${tone}`, element("div", "", label), ...figure);
}

const fact = (label, value, tone = "") => element("span", tone, `${label} `, element("b", "", value));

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

/** Clears the canvas, and returns its context in CSS pixels with its size. */
function freshContext(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pixels = [width, height].map((size) => Math.max(1, Math.round(size * devicePixelRatio)));
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  context.lineJoin = "round";
  return { context, width, height };
}
