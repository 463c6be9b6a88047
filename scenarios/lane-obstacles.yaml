format_version: 1
description: Obstacles in changing lanes of a four-lane road, at 25 km/h
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  speed: 6.94
  lattice: {lane_width: 3.5}
road:
  segments: [{length: 330}, {length: 96, radius: 200}, {length: 330}]
  lanes: 4
actors:
  - {name: first, type: car, s: 130, lane: 0, vary: {s: 10}}
  - {name: second, type: object, size: [1, 1, 1], s: 260, lane: 0, vary: {s: 10}}
  - {name: beside it, type: car, s: 262, lane: 1, vary: {s: 3}}
  - {name: on the line, type: object, size: [0.4, 0.4, 0.7], s: 390, offset: 1.4, vary: {s: 10}}
  - {name: last, type: truck, s: 490, lane: 0, vary: {s: 10}}
time_limit: 120
start: {s: 10, lane: 0, speed: 6.94}
goal: {s: 566}
