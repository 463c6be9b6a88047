format_version: 1
description: >-
  A golf cart finds its way by lidar along 175 m of campus path, up a slope and through sharp turns.
  Three pedestrians appear 7 m ahead
settings:
  vehicle: {preset: golf-cart, actuator_delay: 0.05}
  sim: {pose: ndt, actuator_delay: 0.05}
  sense: lidar
  lidar: {beams: 16, columns: 720, range: 50, height: 2.0, highest: 0.2}
  perception: {range: 20}  # Ample at 7 km/h. Beyond it, 16 beams place a kerb poorly.
road:
  segments:
    - {length: 85}
    - {length: 11, radius: 7}
    - {length: 18}
    - {length: 9.4, radius: -6}
    - {length: 16}
    - {length: 9.4, radius: -6}
    - {length: 8}
    - {length: 9.4, radius: 6}
    - {length: 8.8}
  width: 3.2
  speed_limit: 1.944
  kerb_height: 0.12
  elevation: [[52, 0], [56, 0.12], [74, 1.2], [78, 1.32]]
actors:
  - name: first
    type: pedestrian
    s: 26
    appears_within: 7.25
    manoeuvres: &stand-then-leave [{speed: 0, duration: 7}, {offset: 3.5, duration: 4}]
    vary: &by-seed {s: 3, duration: 1}
  - {name: second, type: pedestrian, s: 70, appears_within: 7.25, manoeuvres: *stand-then-leave, vary: *by-seed}
  - {name: third, type: pedestrian, s: 110, appears_within: 7.25, manoeuvres: *stand-then-leave, vary: *by-seed}
  - {name: gatehouse, type: object, size: [6, 5, 4], s: -9, offset: -8}
  - {name: library, type: object, size: [24, 12, 10], s: 12, offset: 15}
  - {name: canteen, type: object, size: [14, 10, 5], s: 20, offset: -13, yaw: 0.2}
  - {name: lecture hall, type: object, size: [17, 14, 8], s: 42, offset: 18, yaw: -0.15}
  - {name: workshop, type: object, size: [20, 9, 6], s: 50, offset: -12}
  - {name: offices, type: object, size: [16, 13, 12], s: 73, offset: 15}
  - {name: laboratory, type: object, size: [15, 10, 7], s: 80, offset: -14, yaw: 0.3}
  - {name: tower, type: object, size: [14, 12, 14], s: 104, offset: -13}
  - {name: dormitory, type: object, size: [26, 10, 9], s: 129, offset: 13}
  - {name: gym, type: object, size: [16, 12, 8], s: 172, offset: 14}
  - {name: store, type: object, size: [12, 8, 4], s: 170, offset: -11, yaw: 0.25}
  - {name: parked, type: car, s: 34, offset: -6, yaw: 1.4}
  - {name: parked, type: car, s: 64, offset: -6.5, yaw: 1.7}
  - {name: lamp, type: object, size: &lamp [0.25, 0.25, 5], s: 6, offset: -3}
  - {name: lamp, type: object, size: *lamp, s: 38, offset: 3}
  - {name: lamp, type: object, size: *lamp, s: 59, offset: 3}
  - {name: lamp, type: object, size: *lamp, s: 90, offset: -3.5}
  - {name: lamp, type: object, size: *lamp, s: 120, offset: 3.5}
  - {name: lamp, type: object, size: *lamp, s: 146, offset: 3.5}
time_limit: 170
start: {s: 0}
goal: end
