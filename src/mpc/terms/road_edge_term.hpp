#pragma once

#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// Keeps the footprint's corners on the road, and the corners of the road's edges off its sides.
class RoadEdgeTerm final : public Term {
 public:
  explicit RoadEdgeTerm(const Vehicle& vehicle) : vehicle_(vehicle) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  // Each keeps at least `least` metres from the edges.
  void add_outline(const RoadEdges& outline, const OperatingPoint& at, double least,
                   StageModel& model) const;
  std::array<double, 2> overhangs(const Scene& scene) const;
  void add_corners(const Route& route, const OperatingPoint& at, std::array<double, 2> excused,
                   double least, StageModel& model) const;
  void add_sides(const Route& route, const OperatingPoint& at, std::array<double, 2> excused,
                 double least, StageModel& model) const;
  void keep(const OperatingPoint& at, Vec2 local, Vec2 away, double room, double least,
            StageModel& model) const;

  Vehicle vehicle_;
};

}  // namespace wayfield
