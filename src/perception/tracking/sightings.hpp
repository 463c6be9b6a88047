#pragma once

#include <span>
#include <vector>

#include "perception/tracking/skyline.hpp"
#include "wayfield/perception/clusters.hpp"

namespace wayfield {

/// Clusters that are taken for one thing, in the vehicle's frame.
struct Sighting {
  ConvexPolygon outline;
  Interval height;
  Vec2 centre;
  double radius = 0.0;
  int first = 0;  ///< Its clusters are a list from `first` to `last`: see `Sightings::next`.
  int last = 0;
  bool absorbed = false;  ///< Into another sighting.

  /// Only its top shows.
  bool floats() const { return height.low > 0.6 * height.high; }
};

/// Gathers one scan's clusters into sightings. A lidar leaves a vehicle in pieces: its near face,
/// single columns along a side seen at a grazing angle, and arcs across the roof.
class Sightings {
 public:
  explicit Sightings(double scale);

  void gather(std::span<const Cluster> clusters);
  void absorb(int host, int guest);

  std::span<const Sighting> all() const { return sightings_; }
  /// The cluster after `cluster` in its sighting, or -1.
  int next(int cluster) const { return next_[cluster]; }
  const Skyline& skyline() const { return skyline_; }
  /// Of the things that are too tall to look over.
  const Skyline& high_skyline() const { return high_skyline_; }

 private:
  /// A sighting as the sensor sees it.
  struct Silhouette {
    Vec2 bearing;
    Interval along;   ///< The bearing.
    Interval across;  ///< It, as the tangent of the angle.
    int index = 0;
    double spread = 0.0;  ///< No less than `across` reaches to either side.
  };

  Silhouette silhouette_of(int index) const;
  bool is_fragment(const Silhouette& piece) const;
  bool continues(const Silhouette& host, const Silhouette& piece) const;

  double scale_;
  std::vector<Sighting> sightings_;
  std::vector<int> next_;
  std::vector<Silhouette> silhouettes_;
  std::vector<Vec2> corners_;
  Skyline skyline_;
  Skyline high_skyline_;
};

}  // namespace wayfield
