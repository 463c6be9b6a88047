format_version: 1
description: Pass two parked cars, one in a left bend and one in a right bend
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road:
  segments: [{length: 40}, {length: 90, radius: 60}, {length: 30}, {length: 90, radius: -60}, {length: 130}]
  lanes: 2
  speed_limit: 10
actors:
  - {name: parked, type: car, s: 85, lane: 0, vary: {s: 10}}
  - {name: parked, type: car, s: 205, offset: 0.4, vary: {s: 10}}
time_limit: 45
start: {s: 10, lane: 0, speed: 10}
goal: {s: 300}
