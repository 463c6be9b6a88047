format_version: 1
description: Overtake a car at 8 m/s, at 20 m/s
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 640, lanes: 2, speed_limit: 20}
actors:
  - {name: slow, type: car, s: 100, lane: 0, speed: 8, vary: {s: 15, speed: 2}}
time_limit: 30
start: {s: 10, lane: 0, speed: 20}
goal: {s: 400}
