format_version: 1
description: Geese 0.3 m tall stand in the lane on a sloping bend, with a parked car beyond
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  field: {steps: 20, control_steps: 6, step: 0.1}
road:
  segments: [{length: 60}, {length: 70, radius: 150}, {length: 130}]
  lanes: 2
  speed_limit: 7
  elevation: [[30, 0], [40, 0.15], [110, 2.6], [120, 2.75]]
actors:
  - {name: goose, type: object, size: [0.4, 0.25, 0.3], s: 80, offset: -0.9, yaw: 1.2}
  - {name: goose, type: object, size: [0.4, 0.25, 0.3], s: 81.5, offset: 0.1, yaw: 0.4}
  - {name: goose, type: object, size: [0.4, 0.25, 0.3], s: 83.5, offset: -0.4, yaw: 2.1}
  - {name: goose, type: object, size: [0.4, 0.25, 0.3], s: 85, offset: 0.6, yaw: 1.6}
  - {name: parked, type: car, s: 135, offset: 4.0}
time_limit: 45
start: {s: 10, lane: 0, speed: 7}
goal: {s: 190}
