format_version: 1
description: A golf cart crosses a yard, and backs up to a charger, with its plug within 3 cm
settings:
  vehicle: {preset: golf-cart, reverse_speed: 1, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
  lidar: {height: 2.0}
areas:
  - outline: [[0, 0], [18, 0], [18, 11], [0, 11]]
walls:
  - name: shed
    height: 3
    outline: [[9, 11], [9, 7.5], [9.2, 7.5], [9.2, 10.8], [17.8, 10.8], [17.8, 7.5], [18, 7.5], [18, 11]]
  - {name: warehouse, height: 6, outline: [[-12, -2], [0, -2], [0, 13], [-12, 13]]}
  - {name: workshop, height: 4, outline: [[4, 0], [20, 0], [20, -8], [4, -8]]}
  - {name: charger, height: 1.2, outline: [[13.25, 10.5], [13.75, 10.5], [13.75, 10.8], [13.25, 10.8]]}
actors:
  - {name: cart, type: object, size: &cart [2.4, 1.2, 1.8], s: 11.6, offset: 9.2, yaw: -1.57, vary: {s: 0.1}}
  - {name: cart, type: object, size: *cart, s: 15.4, offset: 9.15, yaw: -1.6, vary: {s: 0.1}}
  - {name: pallets, type: object, size: [2.4, 1.2, 1.4], s: 8, offset: 2.2, yaw: 0.2, vary: {s: 0.5}}
time_limit: 90
start: {x: 2.5, y: 2.5, yaw: 0.3}
goal: {x: 13.5, y: 9.1, yaw: -1.5708, tolerance: 0.03, yaw_tolerance: 0.03, measured_at: -1.2}
