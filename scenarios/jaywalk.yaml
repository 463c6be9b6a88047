format_version: 1
description: Two pedestrians step into the road after the plan was made
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  speed: 10
  cone: {steps: 150}
road: {length: 260, lanes: 1, oncoming: 1, speed_limit: 13}
actors:
  - {name: oncoming, type: car, s: 60, lane: 1, speed: -6.5, vary: {s: 8, speed: 1.5}}
  - name: first
    type: pedestrian
    s: 80
    offset: -2.4
    appears_within: 32
    manoeuvres: [{offset: 6.5, duration: 9}]
    vary: {s: 2, appears_within: 3, duration: 1}
  - name: second
    type: pedestrian
    s: 84
    offset: -2.8
    appears_within: 33
    manoeuvres: [{offset: 6.5, duration: 10}]
    vary: {s: 1.5, appears_within: 3, duration: 1}
time_limit: 35
start: {s: 10, lane: 0, speed: 8}
goal: {s: 170}
