// Puts the run's page together, and draws it again when anything changes.

class Report {
  constructor(run) {
    const changed = () => (this.request ??= requestAnimationFrame(() => this.draw()));
    Object.assign(this, {run, changed, player: new Player(run, changed)});
    this.map = new MapView(run, this.player, changed);
    if (run.isFrames) byId("side").append(byId("stages-card"));
    if (this.player.last === 0) byId("side").append(byId("events-card"), byId("notes-card"));
    connectButtons(run, this.player, this.map);
    connectKeys(this.player, this.map);
    this.buildDrive();
    openFragment(run, this.player, this.map);
    addEventListener("hashchange", () => openFragment(run, this.player, this.map));
    new ResizeObserver(changed).observe(byId("window"));
  }

  buildDrive() {
    this.builtDrive = this.player.drive;
    this.plots = buildPlots(this.run, this.player);
    buildScrubber(this.player);
    buildLayerSwitches(this.map, this.changed);
    showResults(this.run, this.player);
  }

  draw() {
    const {run, player, map} = this;
    this.request = null;
    player.advance();
    if (this.builtDrive !== player.drive) this.buildDrive();
    showControls(run, player, map.camera);
    showDecision(run, player);
    showStageTimes(player);
    showCosts(player);
    map.draw();
    for (const plot of this.plots) plot.draw();
    document.body.dataset.drawn = "true";
  }
}

function openReport(run) {
  showHeader(run);
  if (run.drives.length > 0) return new Report(run);
  document.querySelector("main").replaceChildren("This run has no cycles.");
  document.body.dataset.drawn = "true";
  return null;
}

const report = openReport(loadRun(pageData()));
