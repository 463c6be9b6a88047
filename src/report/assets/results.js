// The parts of the page that hold for a whole run or drive.

const MOST_DECISIONS = 500;

function showHeader({summary, description, isFrames, frameNames}) {
  const name = summary.scenario || frameNames[0] || "Run";
  document.title = `${name} · Wayfield`;
  byId("name").textContent = name;
  byId("description").textContent = description;
  byId("description").hidden = !description;
  const keys = isFrames ? ["planner", "vehicle"] :
                          ["planner", "sense", "predict", "vehicle", "profile", "seed"];
  const special = {predict: summary.used_recorded_future, profile: summary.profile !== "default"};
  const toneOf = (key) => (special[key] ? "warn" : "");
  const facts =
      keys.filter((key) => summary[key] !== "").map((key) => fact(key, summary[key], toneOf(key)));
  byId("facts").replaceChildren(...facts);
  if (isFrames) return;
  const {label, tone} = OUTCOMES[summary.outcome];
  Object.assign(byId("outcome"), {textContent: label, className: `badge ${tone}`, hidden: false});
}

const breachesOf = (figures) =>
    Object.entries(figures.rule_breaches).filter(([, count]) => count > 0);

function localizationTile({rms_error_m, max_error_m}) {
  const errors = `${fixed(100 * rms_error_m, 1)} / ${fixed(100 * max_error_m, 1)}`;
  return tile("Localisation error, RMS / max", errors, "cm");
}

function showMetrics(figures) {
  const breaches = sumOf(Object.values(figures.rule_breaches));
  const distance = fixed(figures.distance_m, 1);
  const shifts = figures.gear_changes;
  byId("metrics").replaceChildren(
      tile("Duration", fixed(figures.duration_s, 1), "s"),
      shifts ? tile("Shifts / distance", `${shifts} / ${distance}`, "m") :
               tile("Distance", distance, "m"),
      tile(
          "Least clearance", fixed(figures.min_clearance_m, 2), "m",
          figures.collision ? "bad" : ""),
      tile("Interventions", figures.interventions, "", figures.interventions ? "bad" : ""),
      tile("Rule breaches", breaches, "", breaches ? "warn" : ""),
      tile("RMS jerk", fixed(figures.rms_jerk_m_s3, 2), "m/s³"),
      tile("Peak lateral accel.", fixed(figures.max_lateral_accel_m_s2, 2), "m/s²"),
      tile(
          "Cycle, mean / p99",
          `${fixed(figures.cycle_ms.mean, 1)} / ${fixed(figures.cycle_ms.p99, 1)}`, "ms"),
      ...(figures.localization ? [localizationTile(figures.localization)] : []),
  );
}

const COMFORT_NAMES = {
  accel_m_s2: "acceleration, m/s²",
  brake_m_s2: "braking, m/s²",
  lateral_m_s2: "lateral, m/s²",
  jerk_along_m_s3: "jerk along, m/s³",
  jerk_m_s3: "jerk in all, m/s³",
  yaw_rate_rad_s: "yaw rate, rad/s",
  yaw_accel_rad_s2: "yaw accel., rad/s²",
};

function showComfort(peaks, bounds) {
  const cells = Object.entries(COMFORT_NAMES).flatMap(([key, name]) => {
    const bar = element("div", peaks[key] > bounds[key] ? "bar over" : "bar");
    bar.style.width = `${100 * Math.min(peaks[key] / bounds[key], 1)}%`;
    return [
      element("span", "", name), element("div", "", bar), numberCell(fixed(peaks[key], 2)),
      numberCell(fixed(bounds[key], 2), "quiet")
    ];
  });
  const heads = ["", "", "peak", "bound"].map((text) => numberCell(text, "quiet"));
  byId("comfort").replaceChildren(...heads, ...cells);
  byId("comfort-card").hidden = false;
}

function profileNote({profile, profile_settings}) {
  const settings = Object.entries(profile_settings).map((pair) => pair.join("="));
  return profile === "default" ? "" : `Profile “${profile}”, with ${settings.join(", ")}.`;
}

function thinningNote({name, pointStride, cycleStride}) {
  const parts = [];
  if (pointStride > 1) parts.push(`one point in ${pointStride}`);
  if (cycleStride > 1) parts.push(`one cycle in ${cycleStride}`);
  return parts.length ? `To keep this file small, “${name}” shows ${parts.join(" and ")}.` : "";
}

function showNotes({summary, layers}, figures) {
  const notes = [
    figures.collision && collisionText(figures.collision),
    ...breachesOf(figures).map(
        ([rule, count]) => `Rule broken ${plural(count, "time")}: ${rule.replace("_", " ")}.`),
    summary.used_recorded_future && "The planner was given the recorded future of the traffic.",
    profileNote(summary),
    figures.most_merged_objects > 0 &&
        `Up to ${plural(figures.most_merged_objects, "object")} shared merged forecasts.`,
    ...summary.notes,
    ...layers.map(thinningNote),
  ].filter(Boolean);
  byId("notes").replaceChildren(...notes.map((note) => element("li", "", note)));
  byId("notes-card").hidden = notes.length === 0;
}

/** A line for each change of status or reason, or for each lidar frame. A click goes there. */
function showDecisions(run, player) {
  const {drive} = player;
  const stretches = drive.stretches(
      (i) => run.isFrames || i === player.last ? i : `${drive.status[i]} ${drive.reason[i]}`,
  );
  const lines = stretches.slice(0, MOST_DECISIONS).map(([cycle]) => {
    const {label, tone, reason} = decisionAt(run, drive, cycle);
    const when = run.isFrames ? run.frameNames[cycle] : `${fixed(drive.time[cycle], 1)} s`;
    const line = element(
        "button", tone, element("span", "quiet", when), element("b", "", label),
        element("span", "", reason));
    line.addEventListener("click", () => player.seek(cycle));
    return line;
  });
  const more = stretches.length - lines.length;
  byId("events").replaceChildren(...lines, more ? element("div", "quiet", `and ${more} more`) : "");
}

function showResults(run, player) {
  if (!run.isFrames) showMetrics(player.drive.figures);
  if (!run.isFrames) showComfort(player.drive.figures.comfort, run.summary.comfort_bounds);
  showNotes(run, player.drive.figures);
  showDecisions(run, player);
}
