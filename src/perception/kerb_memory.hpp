#pragma once

#include <span>
#include <vector>

#include "wayfield/perception/ground.hpp"
#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Turns steps into thin hulls, and remembers those that pass into the blind zone by the vehicle.
class KerbMemory {
 public:
  explicit KerbMemory(const VehicleBox& vehicle);

  void clear() { kerbs_.clear(); }
  /// Appends this scan's steps and the remembered ones to `objects`.
  void update(double time, const Frame2& vehicle, const GroundScan& scan,
              std::vector<Object>& objects);

 private:
  struct Kerb {
    Step step;  ///< In the world frame.
    double first_seen = 0.0;
    double last_seen = 0.0;
    bool confirmed = false;  ///< A later scan has shown it from end to end.
  };

  bool is_believed(const Step& local, const Step& step) const;
  bool is_known(Vec2 place) const;
  bool is_stale(const Kerb& kerb, double time, const Frame2& vehicle, double blind_radius) const;
  Object hull_of(const Step& step) const;

  double scale_;
  ConvexPolygon footprint_;
  std::vector<Kerb> kerbs_;
  std::vector<Step> seen_;  ///< In the last scan, in the world frame.
  std::vector<Step> seen_before_;
};

}  // namespace wayfield
