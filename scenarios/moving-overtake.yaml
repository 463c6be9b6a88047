format_version: 1
description: Overtake a car at 3 m/s, at 10 m/s
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 320, lanes: 2, speed_limit: 10}
actors:
  - {name: slow, type: car, s: 80, lane: 0, speed: 3, vary: {s: 10, speed: 1}}
time_limit: 35
start: {s: 10, lane: 0, speed: 10}
goal: {s: 240}
