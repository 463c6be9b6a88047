format_version: 1
description: Pass a parked car, then an L-shaped barrier, on a straight road
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 360, lanes: 2, speed_limit: 10}
actors:
  - {name: parked, type: car, s: 80, lane: 0, vary: {s: 10}}
  - name: barrier
    type: object
    outline: [[0, -1.5], [8, -1.5], [8, 1.2], [7, 1.2], [7, -0.7], [0, -0.7]]
    s: 190
    lane: 0
    vary: {s: 10}
time_limit: 40
start: {s: 10, lane: 0, speed: 10}
goal: {s: 280}
