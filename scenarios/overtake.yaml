format_version: 1
description: Thread through cars at 5 to 8 m/s on three lanes, at 10 m/s
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  speed: 10
  cone: {steps: 50}
road: {length: 520, lanes: 3, speed_limit: 13}
actors:
  - {type: car, s: 40, lane: 0, speed: 6, follows: true, vary: {s: 8, speed: 1}}
  - {type: car, s: 80, lane: 1, speed: 6.5, follows: true, vary: {s: 10, speed: 1.5}}
  - {type: car, s: 105, lane: 0, speed: 6.5, follows: true, vary: {s: 10, speed: 1.5}}
  - {type: car, s: 130, lane: 2, speed: 7, follows: true, vary: {s: 10, speed: 1}}
time_limit: 70
start: {s: 10, lane: 0, speed: 8}
goal: {s: 400}
