format_version: 1
description: Two obstacles reach into the lane with a slanted side, along which a half-plane leads past
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 300, width: 10, speed_limit: 10}
actors:
  - {type: object, outline: [[-5, -1.5], [5, -1.5], [0, 1.5]], s: 70, offset: -1.2, vary: {s: 10}}
  - {type: object, outline: [[-5, 1.5], [0, -1.5], [5, 1.5]], s: 150, offset: 1.2, vary: {s: 10}}
time_limit: 35
start: {s: 10, speed: 10}
goal: {s: 220}
