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
    s: 110
    offset: 15
    appears_within: 87
    manoeuvres: [{offset: -6, duration: 24}]
    vary: {s: 3, appears_within: 3, duration: 1}
time_limit: 50
start: {s: 10, lane: 0, speed: 6.94}
goal: {s: 150}
