format_version: 1
description: Rocks on the left of an unmapped track and a slow pedestrian on its right, at 21 km/h
settings:
  sense: lidar
  vehicle: {preset: risk-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road:
  segments: [{length: 20}, {length: 35, radius: -50}, {length: 40, radius: 40}, {length: 25, radius: -60}, {length: 30}]
  width: 5
  mapped: false
  kerb_height: 0.3
  speed_limit: 5.83
  true_left_edge: [[-10, 3], [20, 3.4], [40, 3.2], [60, 3.6], [80, 4.3], [105, 3.4], [130, 2.7], [160, 3]]
  true_right_edge: [[-10, -3], [20, -2.8], [42, -4], [60, -3.5], [80, -3], [105, -2.7], [130, -3.4], [160, -3]]
actors:
  - {name: rock, type: object, size: [1.4, 1.2, 0.8], s: 38, offset: 1.1, yaw: 0.3, vary: {s: 3}}
  - {name: rock, type: object, size: [1, 1, 0.7], s: 46, offset: 1.9, yaw: 0.9, vary: {s: 2}}
  - name: walker
    type: pedestrian
    s: 66
    offset: -2.2
    speed: 0.9
    manoeuvres: [{time: 4, offset: -1.1, duration: 6}]
    vary: {s: 4, speed: 0.2}
time_limit: 45
start: {s: 8, speed: 5.83}
goal: {s: 120}
