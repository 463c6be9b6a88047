format_version: 1
description: A fast lap of a narrow dirt course, in a car that is not as its model says
settings:
  vehicle: {preset: risk-paper, comfort_lateral: 5.5}
  sim:
    stiffness_factor: 0.5
    grip_factor: 0.7
    drive_factor: 0.8
    rolling_resistance: 0.4
    steering_offset: 0.01
    roughness: 0.3
road:
  segments:
    - {length: 50}
    - {length: 62.8, radius: 20}
    - {length: 23.6, radius: -22.5}
    - {length: 23.6, radius: 22.5}
    - {length: 32}
    - {length: 47.1, radius: 30}
    - {length: 2.5}
    - {length: 41, radius: 30}
  width: 4
  speed_limit: 12
time_limit: 50
start: {s: 2, speed: 8}
goal: {s: 276}
