format_version: 1
description: Three rocks on the right of an unmapped track and an oncoming vehicle on its left, at 29 km/h
settings:
  sense: lidar
  vehicle: {preset: risk-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road:
  segments: [{length: 30}, {length: 45, radius: 70}, {length: 50, radius: -60}, {length: 30, radius: 80}, {length: 35}]
  width: 5
  mapped: false
  kerb_height: 0.3
  speed_limit: 8.06
  true_left_edge: [[-10, 4.6], [25, 4.8], [55, 5.6], [85, 5.4], [115, 4.7], [150, 5.2], [200, 4.8]]
  true_right_edge: [[-10, -2.8], [25, -2.6], [55, -3.3], [85, -3.6], [115, -2.7], [150, -2.6], [200, -3]]
actors:
  - {name: rock, type: object, size: [1.2, 1.2, 0.8], s: 58, offset: -1.7, yaw: 0.3, vary: {s: 2}}
  - {name: rock, type: object, size: [1.5, 1.1, 0.9], s: 68, offset: -1.4, yaw: 1.1, vary: {s: 2}}
  - {name: rock, type: object, size: [1, 1, 0.7], s: 79, offset: -1.6, yaw: 0.6, vary: {s: 2}}
  - {name: oncoming, type: car, s: 135, offset: 3.6, speed: -8, vary: {s: 10, speed: 1}}
time_limit: 35
start: {s: 8, speed: 8.06}
goal: {s: 150}
