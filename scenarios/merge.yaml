format_version: 1
description: Leave a lane that ends, for a gap between cars at 5 to 8 m/s
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  speed: 10
  cone: {steps: 100}
road: {length: 400, lanes: 3, speed_limit: 13}
actors:
  - name: lane's end
    type: object
    outline: [[0, -1.75], [270, -1.75], [270, 1.4], [12, 1.4]]
    s: 130
    lane: 0
  - {type: car, s: 8, lane: 1, speed: 6.5, follows: true, vary: {s: 6, speed: 1.5}}
  - {type: car, s: 38, lane: 1, speed: 6.5, follows: true, vary: {s: 6, speed: 1.5}}
  - {type: car, s: 68, lane: 1, speed: 6.5, follows: true, vary: {s: 6, speed: 1.5}}
  - {type: car, s: 25, lane: 2, speed: 6.5, follows: true, vary: {s: 8, speed: 1.5}}
  - {type: car, s: 60, lane: 2, speed: 6.5, follows: true, vary: {s: 8, speed: 1.5}}
time_limit: 70
start: {s: 15, lane: 0, speed: 6}
goal: {s: 260}
