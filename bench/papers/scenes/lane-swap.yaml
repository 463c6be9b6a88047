format_version: 1
description: A double lane change along the route itself, at 20 m/s
settings:
  vehicle: {preset: risk-paper, comfort_lateral: 6}
road:
  segments: [{length: 50}, {length: 22, radius: 138}, {length: 22, radius: -138}, {length: 15}, {length: 22, radius: -138}, {length: 22, radius: 138}, {length: 200}]
  width: 6
  speed_limit: 20
time_limit: 30
start: {s: 5, speed: 20}
goal: {s: 220}
