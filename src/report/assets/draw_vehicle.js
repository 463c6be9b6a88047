// The vehicle and its trail.

/** Parts as [x, y, length, width, corner radius], in shares of the vehicle's length and width. */
const CAR = {
  body: [0, 0, 1, 1, 0.24],
  glass: [-0.05, 0, 0.56, 0.8, 0.22],
  roof: [-0.08, 0, 0.3, 0.72, 0.1],
  wheel: [0, 0, 0.17, 0.15, 0.05],
  lamp: [0, 0, 0.035, 0.22, 0.03],
  indicator: [0, 0, 0.13, 0.32, 0.16],
  axle: 0.29,
};

function drawVehicle(pen, {length, width}, state, colour) {
  if (length * pen.scale < 8) return pen.disc([state.x, state.y], colour, 8);
  const part = ([x, y, along, across, radius], fill, [dx, dy, yaw] = [0, 0, 0]) =>
      pen.placed({x: (x + dx) * length, y: (y + dy) * width, yaw}, (context) => {
        context.fillStyle = fill;
        context.beginPath();
        context.roundRect(
            (-along * length) / 2, (-across * width) / 2, along * length, across * width,
            radius * width);
        context.fill();
      });
  pen.placed(state, () => {
    part(CAR.body, colour);
    part(CAR.glass, "#0c2536");
    part(CAR.roof, colour);
    for (const side of [-1, 1]) {
      part(CAR.wheel, "#f2f7ff", [CAR.axle, 0.46 * side, state.steer]);
      part(CAR.wheel, "#f2f7ff", [-CAR.axle, 0.46 * side, 0]);
      part(CAR.lamp, "#fff6cf", [0.47, 0.25 * side, 0]);
      if (state.gear * state.accel < -0.5) part(CAR.lamp, "#ff2f45", [-0.485, 0.25 * side, 0]);
      if (state.gear < 0) part(CAR.lamp, "#ffffff", [-0.485, 0.1 * side, 0]);
      if (state.lamps & (side > 0 ? 1 : 2)) {
        for (const end of [-1, 1]) part(CAR.indicator, "#ffae00", [0.46 * end, 0.5 * side, 0]);
      }
    }
  });
}

function drawTrail(pen, {drive, cycle, state}) {
  const driven = [...drive.path.slice(0, 2 * cycle + 2), state.x, state.y];
  pen.stroke([driven], {colour: INK.accent, width: 2.5, alpha: 0.75});
  const backwards = drive.stretches((i) => drive.gear[i])
                        .filter(([from]) => drive.gear[from] < 0)
                        .map(([from, to]) => driven.slice(2 * from, 2 * to + 2));
  pen.stroke(backwards, {colour: INK.reverse, width: 2.5});
  for (let i = 0; i <= cycle; i += 1) {
    if (drive.status[i] === OVERRULED) pen.disc([drive.x[i], drive.y[i]], INK.bad, 6);
  }
}

/** The run's other drives, where they are at the moment shown. */
function drawOtherDrives(pen, run, player) {
  const {time} = player.state;
  for (const drive of run.drives.filter((other) => other !== player.drive)) {
    pen.stroke([drive.path], {colour: INK.quiet, width: 1.2, alpha: 0.5, dash: [3, 5]});
    if (time < drive.time[0] || time > drive.time.at(-1)) continue;
    drawVehicle(pen, run.vehicle, drive.stateAt(drive.cycleAt(time)), "#6d7f9c");
  }
}
