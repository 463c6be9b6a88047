// The words and figures for the moment shown.

const LAMPS = ["", "indicating left", "indicating right", "hazard lights"];

const hasEnded = (run, player) => !run.isFrames && player.cycle === player.last;
const crashed = (run, player) =>
    hasEnded(run, player) && OUTCOMES[player.drive.figures.outcome].tone === "bad";

function collisionText({actor_id, actor_name, was_hit, time_s}) {
  const other = actor_name || `obstacle ${actor_id}`;
  return `The vehicle ${was_hit ? "was hit by" : "hit"} ${other} at ${fixed(time_s, 1)} s.`;
}

/** The pilot's status and reason; at a drive's end, its outcome. */
function decisionAt(run, drive, cycle) {
  if (run.isMatches) {
    const [label, tone] =
        drive.status[cycle] === OVERRULED ? ["Not converged", "bad"] : ["Converged", "good"];
    return {label, tone, reason: drive.reason[cycle]};
  }
  if (run.isFrames || cycle < drive.count - 1)
    return {...STATUSES[drive.status[cycle]], reason: drive.reason[cycle]};
  const {outcome, collision} = drive.figures;
  return {...OUTCOMES[outcome], reason: collision ? collisionText(collision) : ""};
}

function showDecision(run, {drive, cycle, last}) {
  const {label, tone, reason} = decisionAt(run, drive, cycle);
  byId("now").className = tone;
  byId("status").textContent = label;
  byId("reason").textContent = reason;
  const id = drive.binds[cycle];
  byId("binds").textContent = [
    id !== null && id >= 0 && `id ${id}`, drive.beyondComfort[cycle] && "beyond comfort",
    LAMPS[drive.lamps[cycle]]
  ].filter(Boolean).join(" · ");
  const speed = drive.speed[cycle];
  const gear = drive.gear[cycle] < 0 ? " · reverse" : " · forward";
  const command = `${fixed(drive.commandAccel[cycle], 2)} m/s², ${
      fixed(drive.commandSteer[cycle] * DEGREES, 1)}°`;
  const result = run.isMatches ? `score ${fixed(drive.score[cycle], 2)}` : `command ${command}`;
  byId("readout").textContent = run.isFrames ?
      `${run.frameNames[cycle]} · ${result}` :
      `${fixed(speed, 1)} m/s · ${fixed(3.6 * speed, 0)} km/h${drive.reverses ? gear : ""}`;
  const digits = run.summary.period_s < 0.1 ? 2 : 1;
  byId("clock").textContent = run.isFrames ?
      `${cycle + 1} / ${drive.count}` :
      `${fixed(drive.time[cycle], digits)} / ${fixed(drive.time[last], digits)} s`;
}

const numberCell = (text, extra = "") => element("span", `number ${extra}`, text);

/** Fills a table with a bar, the present value and the mean for each of `rows`. */
function showShares(id, unit, digits, total, rows) {
  const cells = rows.flatMap(({name, value, mean}) => {
    const bar = element("div", "bar");
    bar.style.width = `${(100 * value) / (total || Infinity)}%`;
    return [
      element("span", "", name), element("div", "", bar), numberCell(fixed(value, digits)),
      numberCell(fixed(mean, digits), "quiet")
    ];
  });
  const heads = ["", "now", "mean"].map((text) => numberCell(text, "quiet"));
  byId(id).replaceChildren(element("span", "quiet", unit), ...heads, ...cells);
}

/** The stages that ran at all in this drive. */
function showStageTimes({drive, cycle}) {
  const rows = Object.entries(drive.figures.stage_ms)
                   .filter(([, mean]) => mean > 0)
                   .map(([name, mean]) => ({name, mean, value: drive.stages[name][cycle]}));
  showShares("stages", "ms", 2, drive.stages.total[cycle], rows);
}

function showCosts({drive, cycle}) {
  const rows =
      Object.entries(drive.costs)
          .map(([name, costs]) => ({name, mean: drive.meanCosts[name], value: costs[cycle]}));
  showShares("costs", "", 1, sumOf(rows.map((row) => row.value)), rows);
  byId("costs-card").hidden = rows.length === 0;
}
