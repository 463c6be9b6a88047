# The node's parameters for ros_cart.py.
/**/wayfield:
  ros__parameters:
    vehicle:
      preset: golf-cart
      reverse_speed: 1.0
    lidar_mounting: 0,0,1.9
    steering_joints: left_steering,right_steering
