<?xml version="1.0"?>
<!-- The pilot, on a vehicle or behind a bag. -->
<launch>
  <arg name="params" default="$(find-pkg-share wayfield_ros)/config/vehicle.yaml"/>
  <arg name="points" default="points"/>
  <arg name="odom" default="odom"/>
  <arg name="path" default="path"/>
  <arg name="map" default="map"/>
  <arg name="goal" default="wayfield/goal"/>
  <arg name="engaged" default="false"/>
  <arg name="use_sim_time" default="false"/>
  <arg name="rviz" default="false"/>

  <node pkg="wayfield_ros" exec="node" name="wayfield" output="screen">
    <param from="$(var params)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param name="engaged" value="$(var engaged)"/>
    <remap from="points" to="$(var points)"/>
    <remap from="odom" to="$(var odom)"/>
    <remap from="path" to="$(var path)"/>
    <remap from="map" to="$(var map)"/>
    <remap from="wayfield/goal" to="$(var goal)"/>
  </node>

  <node pkg="rviz2" exec="rviz2" if="$(var rviz)"
        args="-d $(find-pkg-share wayfield_ros)/rviz/wayfield.rviz">
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <remap from="/points" to="$(var points)"/>
    <remap from="/path" to="$(var path)"/>
    <remap from="/map" to="$(var map)"/>
    <remap from="/wayfield/goal" to="$(var goal)"/>
  </node>
</launch>
