format_version: 1
description: sudden-cut-in with a noisy measured state; drive it with --seeds
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05, along_noise: 1, across_noise: 0.15, speed_noise: 0.5, yaw_noise: 0.01745}
  estimator: {along_noise: 1, across_noise: 0.15, speed_noise: 0.5, yaw_noise: 0.01745}
  field: {steps: 20, control_steps: 6, step: 0.1}
road: {length: 480, lanes: 2, speed_limit: 11.1}
actors:
  - {name: red, type: car, s: 45, lane: 0, speed: 6}
  - name: yellow
    type: car
    s: 65
    lane: 1
    speed: 8
    manoeuvres:
      - {time: 11, lane: 0, duration: 2.5}
time_limit: 45
start: {s: 10, lane: 0, speed: 11.1}
goal: {s: 370}
