format_version: 1
description: A pedestrian crosses a four-lane road ahead of a car at 25 km/h
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  speed: 6.94
  lattice: {lane_width: 3.5}
road: {length: 220, lanes: 4}
actors:
  - name: walker
    type: pedestrian
    s: 80
    offset: -2.2
    appears_within: 28
    manoeuvres: [{offset: 13, duration: 18}]
    vary: {s: 3, appears_within: 2, duration: 2}
time_limit: 50
start: {s: 10, lane: 0, speed: 6.94}
goal: {s: 130}
