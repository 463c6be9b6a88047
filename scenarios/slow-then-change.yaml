format_version: 1
description: Follow a car at 8 m/s until two faster ones have passed, then overtake
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  field: {steps: 20, control_steps: 6, step: 0.1}
road: {length: 520, lanes: 2, speed_limit: 11.1}
actors:
  - {name: red, type: car, s: 95, lane: 0, speed: 8}
  - {name: yellow, type: car, s: 52, lane: 1, speed: 13}
  - {name: green, type: car, s: 24, lane: 1, speed: 13}
time_limit: 50
start: {s: 70, lane: 0, speed: 11.1}
goal: {s: 420}
