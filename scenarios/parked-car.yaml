format_version: 1
description: A car is parked in the middle of the lane, where summed fields trap a vehicle
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  field: {steps: 20, control_steps: 6, step: 0.1}
road: {length: 220, lanes: 2, speed_limit: 6}
actors:
  - {type: car, s: 60, lane: 0}
time_limit: 60
start: {s: 10, lane: 0, speed: 6}
goal: {s: 130}
