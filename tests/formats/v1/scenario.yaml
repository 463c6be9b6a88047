format_version: 1
description: Most keys of version 1
settings: {vehicle.preset: field-paper}
road:
  segments: [{length: 60}, {length: 40, radius: 150}, {length: 100}]
  lanes: 2
  oncoming: 1
  lane_width: 3.4
  speed_limit: 11
  stop_signs: [170]
  lights: [{s: 70, phases: [{colour: green, duration: 30}, {colour: red, duration: 5}]}]
  kerb_height: 0.12
  elevation: [[0, 0], [200, 4]]
  true_right_edge: [[0, -1.7], [200, -1.6]]
  true_left_edge: [[0, 8.5], [200, 8.4]]
  mapped: true
actors:
  - {type: car, name: cutter, s: 50, lane: 1, speed: 9, follows: true,
     manoeuvres: [{time: 1, within: 60, lane: 0, speed: 10, duration: 4}],
     vary: {s: 2, speed: 0.5, duration: 0.5}}
  - {type: truck, s: 120, lane: 2, speed: -8}
  - {type: cyclist, s: 150, offset: 3.4, speed: 4}
  - {type: pedestrian, s: 90, offset: -5, yaw: 1.5, appears_within: 40}
  - {type: object, s: 40, size: [1, 8, 0.5], bottom: 4.5}
  - {type: object, s: 30, offset: -4, outline: [[0, 0], [2, 0], [2, 1], [1, 0.3], [0, 1]]}
faults:
  - {type: delay, time: 1, duration: 0.5, by: 0.1}
  - {type: dropout, time: 2, duration: 0.2}
  - {type: pose_jump, time: 3, duration: 0.2, ahead: 0.1, left: 0.1}
  - {type: ghost, time: 4, duration: 0.2, ahead: 30, left: 8}
  - {type: missed, time: 5, duration: 0.2}
  - {type: low_grip, time: 6, duration: 0.5, factor: 0.8}
  - {type: garbage, time: 7, duration: 0.1}
  - {type: clock_jump, time: 8, by: 0.05}
start: {s: 10, lane: 0, yaw: 0.01, speed: 10, steer: 0.01}
time_limit: 30
goal: {s: 110}
