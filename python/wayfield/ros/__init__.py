"""Wayfield in ROS messages.

Only `node`, `simulator` and `runtime` need rclpy. The rest takes messages of rclpy or of rosbags,
which have the same fields, and so also serves `wayfield replay` and `--mcap`.
"""
