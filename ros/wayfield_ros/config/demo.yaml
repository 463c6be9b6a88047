# For the car and the lidar of the scenario double-lane-change.
/**/wayfield:
  ros__parameters:
    speed: 11.1
    vehicle:
      preset: field-paper
      actuator_delay: 0.05
    lidar_mounting: 0,0,1.9 # TF says the same, where tf2_msgs is installed.
