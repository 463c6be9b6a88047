# The node's parameters: its own, and any setting that `wayfield config` lists.
# Places on the vehicle are from the ground below the centre of its footprint, with x forward.
/**/wayfield:
  ros__parameters:
    period: 0.1 # The lidar's.
    speed: 3.0
    vehicle:
      preset: golf-cart
      actuator_delay: 0.1
    speed_lag: 0.3 # Of the vehicle's own speed controller.
    base_frame: base_link
    base_mounting: "" # X,Y,Z of base_frame. Empty: on the ground under the rear axle.
    lidar_mounting: "" # X,Y,Z,ROLL,PITCH,YAW. Empty: from TF.
    left_width: 2.0 # The road beside the path, where no grid gives it.
    right_width: 2.0
