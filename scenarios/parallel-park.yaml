format_version: 1
description: A car drives along a street, and backs into a kerb slot 1.7 m longer than itself
settings:
  vehicle: {preset: field-paper, reverse_speed: 1.5, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 90, lanes: 1, oncoming: 1, lane_width: 3.25, speed_limit: 8.3}
areas:
  - outline: [[28, -1.5], [78, -1.5], [78, -4], [28, -4]]
actors:
  - {name: parked, type: car, s: 33, offset: -2.95}
  - {name: parked, type: car, s: 38.8, offset: -2.9}
  - {name: behind the slot, type: car, s: 44.5, offset: -2.9, vary: {s: 0.1}}
  - {name: ahead of the slot, type: car, s: 55.5, offset: -2.85, vary: {s: 0.1}}
  - {name: van, type: car, size: [5.4, 2, 2.4], s: 62, offset: -2.9}
  - {name: lamp, type: object, size: [0.2, 0.2, 5], s: 48, offset: -4.5}
time_limit: 90
start: {s: 5, speed: 6}
goal: {s: 50, offset: -2.8, yaw: 0}
