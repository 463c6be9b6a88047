format_version: 1
description: People cross a wide road one after another, where there is room to swerve
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  speed: 10
  cone: {steps: 150}
road: {length: 260, width: 14, speed_limit: 13}
actors:
  - {type: pedestrian, s: 65, offset: -3, appears_within: 35, manoeuvres: [{offset: 9, duration: 10}], vary: {s: 4, duration: 1}}
  - {type: pedestrian, s: 105, offset: 3, appears_within: 35, manoeuvres: [{offset: -9, duration: 10}], vary: {s: 4, duration: 1}}
time_limit: 40
start: {s: 10, speed: 10}
goal: {s: 160}
