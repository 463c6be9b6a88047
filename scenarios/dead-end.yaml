format_version: 1
description: A car faces the wall that ends a 7 m street. It turns round, to stop 22 m behind
settings:
  vehicle: {preset: field-paper, reverse_speed: 1.5, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 45, width: 7, speed_limit: 5.5}
walls:
  - outline: [[45, -6], [45.4, -6], [45.4, 6], [45, 6]]
actors:
  - {name: parked, type: car, s: 27, offset: -2.5, vary: {s: 1}}
  - {name: bins, type: object, size: [1.2, 0.8, 1.2], s: 43.5, offset: 2.9}
time_limit: 120
start: {s: 37, offset: -1.5}
goal: {s: 15, offset: 1.7, yaw: 3.1416, tolerance: 0.2}
