format_version: 1
description: A slower car cuts into the right lane just as the vehicle returns to it
settings:
  vehicle: {preset: field-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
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
