format_version: 1
description: Roadworks have moved the right kerb 1.8 m into the lane that the map shows
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  field: {steps: 20, control_steps: 6, step: 0.1}
road:
  length: 280
  lanes: 2
  speed_limit: 8
  true_right_edge: [[70, -1.75], [85, 0.05], [135, 0.05], [150, -1.75]]
time_limit: 45
start: {s: 10, lane: 0, speed: 8}
goal: {s: 210}
