#pragma once

#include <cmath>
#include <stdexcept>

#include "wayfield/pilot/pilot.hpp"

/// What the manual's C++ snippets take for granted, from the reader's own program.
struct Surroundings {
  static void send(double steer, double accel) {
    if (!std::isfinite(steer + accel)) throw std::logic_error("the command is not finite");
  }
  static void send(const wayfield::Command& command) { send(command.steer, command.accel); }

  wayfield::Polyline centre_line{{0, 0}, {60, 0}};
  wayfield::PilotConfig config;
  wayfield::Route route{centre_line, wayfield::RoadSection::with_lanes(2, 3.5)};
  wayfield::Pilot pilot{config, route};
  wayfield::Pose3 first_guess;

  double now = 0.0;
  double v = 1.0;
  double angle = 0.0;
  wayfield::VehicleState state{.speed = v};
  wayfield::Cloud scan{.points = {{5.0F, 0.0F, -1.7F}}};
  std::array<wayfield::CloudView, 1> clouds{scan.view({})};
  std::array<wayfield::CloudView, 1> scans = clouds;

  int steps = 20;
};
