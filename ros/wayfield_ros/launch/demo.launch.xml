<?xml version="1.0"?>
<!-- The pilot drives the simulator's double-lane-change on lidar. -->
<launch>
  <arg name="rviz" default="true"/>
  <arg name="pace" default="1.0"/>
  <arg name="command" default="twist"/>
  <arg name="out" default="wayfield-out/ros"/>

  <node pkg="wayfield_ros" exec="simulator" name="wayfield_simulator" output="screen">
    <param name="scenario" value="double-lane-change"/>
    <param name="pace" value="$(var pace)"/>
    <param name="command" value="$(var command)"/>
    <param name="out" value="$(var out)"/>
  </node>

  <include file="$(find-pkg-share wayfield_ros)/launch/wayfield.launch.xml">
    <arg name="params" value="$(find-pkg-share wayfield_ros)/config/demo.yaml"/>
    <arg name="engaged" value="true"/>
    <arg name="use_sim_time" value="true"/>
    <arg name="rviz" value="$(var rviz)"/>
  </include>
</launch>
