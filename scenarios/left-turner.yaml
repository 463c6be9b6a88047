format_version: 1
description: Past a parked trailer, an oncoming car on the left turns left across the vehicle's way
settings:
  vehicle: {preset: risk-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road: {length: 170, width: 12, speed_limit: 8, kerb_height: 0}
actors:
  - {name: trailer, type: object, size: [3, 1.8, 1.4], s: 35, offset: -1.4, vary: {s: 3}}
  - name: turner
    type: car
    s: 108
    offset: 3.5
    speed: -6
    manoeuvres: [{time: 3.5, speed: 0, offset: -22, duration: 10}]
    vary: {s: 3, speed: 0.3}
time_limit: 35
start: {s: 5, speed: 8}
goal: {s: 120}
