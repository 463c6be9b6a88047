format_version: 1
description: A car drives down a car park's aisle, and backs into a 2.5 m bay between two others
settings:
  vehicle: {preset: field-paper, reverse_speed: 1.5, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 60, width: 6, speed_limit: 2.8}
areas:
  - outline: [[23.75, -8.2], [46.25, -8.2], [46.25, 8.2], [23.75, 8.2]]
actors:
  - {name: parked, type: car, s: 25, offset: -5.6, yaw: 1.57}
  - {name: parked, type: car, s: 30, offset: -5.5, yaw: -1.55}
  - {name: before the bay, type: car, s: 32.5, offset: -5.6, yaw: 1.59, vary: {s: 0.1}}
  - {name: after the bay, type: car, s: 37.45, offset: -5.4, yaw: -1.57, vary: {s: 0.1}}
  - {name: parked, type: car, s: 40, offset: -5.6, yaw: 1.57}
  - {name: parked, type: car, s: 42.5, offset: -5.7, yaw: 1.55}
  - {name: parked, type: car, s: 27.5, offset: 5.6, yaw: 1.57}
  - {name: parked, type: car, s: 32.5, offset: 5.5, yaw: -1.57}
  - {name: van, type: car, size: [5, 2, 2.4], s: 35, offset: 5.55, yaw: 1.57}
  - {name: parked, type: car, s: 37.5, offset: 5.6, yaw: 1.6}
  - {name: parked, type: car, s: 40, offset: 5.5, yaw: -1.57}
  - {name: parked, type: car, s: 42.5, offset: 5.6, yaw: 1.57}
time_limit: 90
start: {s: 5, speed: 2.5}
goal: {s: 35, offset: -5.5, yaw: 1.5708}
