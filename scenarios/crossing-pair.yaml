format_version: 1
description: Two people cross a road without lanes ahead of the vehicle, one from each side
settings:
  vehicle: {preset: risk-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 160, width: 10, speed_limit: 8}
actors:
  - {name: first, type: pedestrian, s: 45, offset: -4.5, manoeuvres: [{offset: 6, duration: 14}], vary: {s: 3, duration: 1}}
  - {name: second, type: pedestrian, s: 75, offset: 4.5, manoeuvres: [{time: 3, offset: -6, duration: 14}], vary: {s: 3, duration: 1}}
time_limit: 40
start: {s: 5, speed: 8}
goal: {s: 115}
