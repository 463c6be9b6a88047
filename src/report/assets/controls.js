// Buttons, keys and the address's fragment.

const ZOOM_STEP = 1.4;

function buildLayerSwitches(map, changed) {
  const switches = map.switchable.map((layer) => {
    const swatch = element("span", `swatch ${layer.kind}`);
    swatch.style.setProperty("--colour", layer.look.colour);
    const button = element("button", "", swatch, layer.name);
    button.setAttribute("aria-pressed", !map.hidden.has(layer));
    button.addEventListener("click", () => {
      if (!map.hidden.delete(layer)) map.hidden.add(layer);
      button.setAttribute("aria-pressed", !map.hidden.has(layer));
      changed();
    });
    return button;
  });
  byId("layers").replaceChildren(...switches);
}

/** Colours the scrubber's track by the pilot's status. */
function buildScrubber({drive, last}) {
  const stops = drive.stretches((i) => drive.status[i]).map(([from, to]) => {
    return `${STATUSES[drive.status[from]].track} ${(100 * from) / last}% ${(100 * to) / last}%`;
  });
  byId("scrubber").max = last;
  byId("scrubber").style.setProperty("--statuses", `linear-gradient(to right, ${stops.join()})`);
  byId("transport").hidden = last === 0;
}

function showControls(run, player, camera) {
  byId("play").setAttribute("aria-label", player.playing ? "Pause" : "Play");
  byId("follow").setAttribute("aria-pressed", camera.following);
  byId("scrubber").value = player.cycle;
  if (+byId("rate").value !== player.rate) byId("rate").value = player.rate;
  if (run.drives[byId("drive").value] !== player.drive)
    byId("drive").value = run.drives.indexOf(player.drive);
}

function connectButtons(run, player, map) {
  const {camera} = map;
  const on = (id, type, act) =>
      byId(id).addEventListener(type, (event) => act(+event.target.value));
  const taskName = ({figures}) => `Task ${figures.id}: ${OUTCOMES[figures.outcome].label}`;
  byId("rate").append(...RATES.map((rate) => new Option(`${rate}×`, rate)));
  byId("drive").append(...run.drives.map((drive, i) => new Option(taskName(drive), i)));
  byId("drive").hidden = run.drives.length < 2;
  on("play", "click", () => player.toggle());
  on("scrubber", "input", (cycle) => player.seek(cycle));
  on("rate", "input", (rate) => (player.rate = rate));
  on("drive", "input", (index) => player.choose(run.drives[index]));
  on("zoom-in", "click", () => camera.zoom(ZOOM_STEP));
  on("zoom-out", "click", () => camera.zoom(1 / ZOOM_STEP));
  on("follow", "click", () => camera.follow(!camera.following));
  on("fit", "click", () => map.fit());
  // After a click with the mouse, Space should play, not press that button again.
  addEventListener("click", (event) => event.detail > 0 && event.target.closest("button")?.blur());
}

function connectKeys(player, map) {
  const {camera} = map;
  const actions = new Map([
    [" ", () => player.toggle()],
    ["arrowleft", (cycles) => player.step(-cycles)],
    ["arrowright", (cycles) => player.step(cycles)],
    ["home", () => player.step(-Infinity)],
    ["end", () => player.step(Infinity)],
    ["[", () => player.changeRate(-1)],
    ["]", () => player.changeRate(1)],
    ["+", () => camera.zoom(ZOOM_STEP)],
    ["=", () => camera.zoom(ZOOM_STEP)],
    ["-", () => camera.zoom(1 / ZOOM_STEP)],
    ["f", () => camera.follow(!camera.following)],
    ["0", () => map.fit()],
  ]);
  addEventListener("keydown", (event) => {
    const action = actions.get(event.key.toLowerCase());
    const forTarget = event.target.tagName === "SELECT" ||
        (event.key === " " && event.target.tagName === "BUTTON");
    if (!action || forTarget || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event.shiftKey ? 10 : 1);
  });
}

/** Goes to "#t=6.5&zoom=2&task=3" or "#frame=4&zoom=fit". What makes no sense is ignored. */
function openFragment(run, player, map) {
  const asked = new URLSearchParams(location.hash.slice(1));
  const [task, time, frame, zoom] =
      ["task", "t", "frame", "zoom"].map((key) => parseFloat(asked.get(key)));
  player.choose(run.drives.find((drive) => drive.figures.id === task) ?? player.drive);
  if (Number.isFinite(time)) player.seek(player.drive.cycleAt(time));
  if (Number.isFinite(frame)) player.seek(frame - 1);
  map.resetZoom();
  map.camera.follow(true);
  if (asked.get("zoom") === "fit" || map.isManoeuvre) map.fit();
  if (zoom > 0) map.camera.zoom(zoom);
}
