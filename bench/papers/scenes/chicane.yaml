format_version: 1
description: Barriers leave a slalom of narrow gaps on a road without lanes
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 260, width: 7, speed_limit: 11.1}
actors:
  - {type: object, size: [1, 3.4, 1], s: 70, offset: -1.8, vary: {s: 3}}
  - {type: object, size: [1, 3.4, 1], s: 94, offset: 1.8, vary: {s: 3}}
  - {type: object, size: [1, 3.4, 1], s: 118, offset: -1.8, vary: {s: 3}}
time_limit: 40
start: {s: 10, speed: 11.1}
goal: {s: 170}
