#pragma once

#include "perception/road_frame.hpp"
#include "perception/tracking/sightings.hpp"

namespace wayfield {

inline constexpr double kSideSigma = 0.05;    // m. Range noise and the raster's pixels.
inline constexpr double kColumnStep = 0.004;  // rad between a lidar's firings.

/// What an earlier scan showed.
struct PastView {
  Frame2 frame;
  Skyline skyline;
  double age = kInfinity;  ///< s
};

/// From where a scan was taken.
struct Viewpoint {
  Frame2 frame;  ///< The vehicle in the world.
  const Sightings* sightings = nullptr;
  double scale = 1.0;
  double range = 0.0;
  double blind_radius = 0.0;
  RoadFrame road{{}};
  std::array<PastView, 4> past;
};

/// The product of complex numbers, which adds their angles.
inline Vec2 times(Vec2 a, Vec2 b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/// The unit vector at half the angle of the unit vector `a`.
inline Vec2 halved(Vec2 a) {
  return {std::sqrt(std::max(0.5 + 0.5 * a.x, 0.0)),
          std::copysign(std::sqrt(std::max(0.5 - 0.5 * a.x, 0.0)), a.y)};
}

/// The direction of a box's sides, up to a quarter turn.
struct BoxAxis {
  Vec2 axis;
  double variance = kInfinity;  ///< rad^2
};

/// From the edges that face the sensor, if they agree on one. A long edge tells most, unless it
/// lies along the line of sight, where it may be the border of a shadow.
inline BoxAxis box_axis(const Sighting& sighting, double scale) {
  const double shortest = 0.8 * scale;
  if (2.0 * sighting.radius < shortest) return {};
  const ConvexPolygon& outline = sighting.outline;
  Vec2 sum;
  double total = 0.0;
  for (int i = 0; i < outline.size(); ++i) {
    const Vec2 edge = outline.after(i) - outline[i];
    const double shown = cross(edge, outline[i]);
    if (shown <= 0.0) continue;
    const double weight =
        std::min(squared_norm(edge), square(10.0 * shown) / squared_norm(outline[i]));
    const Vec2 doubled = times(edge, edge) / squared_norm(edge);
    sum += weight * times(doubled, doubled);
    total += weight;
  }
  const double agreed = norm(sum);
  if (agreed < std::max(0.6 * total, square(shortest))) return {};
  return {halved(halved(sum / agreed)),
          square(0.07 * scale) / agreed + 0.25 * (1.0 - agreed / total)};
}

/// Finds the sides of a sighting, and how well each was seen.
class SideFinder {
 public:
  SideFinder(const Sighting& sighting, const Viewpoint& view)
      : sighting_(sighting),
        view_(view),
        ray_(normalized(sighting.centre)),
        depth_(sighting.outline.extent(ray_)) {}

  /// The corner that marks the side with outward `normal`.
  Vec2 tip(Vec2 normal) const {
    // A side that runs along the line of sight is known best at its near end.
    const bool grazing = std::abs(dot(normal, ray_)) < 0.3;
    const double deepest = grazing ? depth_.low + 1.2 * view_.scale : kInfinity;
    // Without branches, which the corners' order would defeat.
    const ConvexPolygon& outline = sighting_.outline;
    int best = 0;
    double farthest = -kInfinity;
    for (int i = 0; i < outline.size(); ++i) {
      const bool beyond = dot(ray_, outline[i]) > deepest;
      const double reach = dot(normal, outline[i]) - 1e9 * static_cast<int>(beyond);
      best += static_cast<int>(reach > farthest) * (i - best);
      farthest = std::max(farthest, reach);
    }
    return outline[best];
  }

  /// How well `tip` marks a real side of the thing; infinite if the thing may go on beyond it.
  double sigma(Vec2 tip, Vec2 normal) const {
    const double scale = view_.scale;
    const double range = norm(tip);
    const bool half_seen = sighting_.height.high < 0.6 * scale && range < view_.blind_radius;
    if (half_seen || range > 0.98 * view_.range) return kInfinity;

    const double hidden_within = depth_.low - 0.4 * scale;
    // Over the top of something nearer, a beam may have met the roof and not the side.
    const bool peeking =
        sighting_.floats() && view_.sightings->skyline().range_at(sighting_.centre) < hidden_within;
    const double least = (peeking ? 4.0 : 1.0) * kSideSigma * scale;
    const bool faces_sensor = dot(normal, tip) < 0.0;
    if (faces_sensor && face_at(tip, normal).width() > 0.8 * scale) return least;

    const double sideways = cross(tip, normal) / range;
    const int side = sideways > 0.0 ? 1 : -1;
    const Skyline& skyline = peeking ? view_.sightings->high_skyline() : view_.sightings->skyline();
    if (skyline.range_beside(tip, side) < hidden_within) return kInfinity;
    if (faces_sensor) return least + kColumnStep * range * std::abs(sideways);
    // The end of a silhouette is found to a column, which is a long way along a grazing side.
    const double beyond = sighting_.outline.extent(side / range * left_of(tip)).high;
    if (std::abs(sideways) < 0.3 || beyond > 0.3 * scale) return kInfinity;
    return least + 0.5 * kColumnStep * range / square(sideways);
  }

 private:
  Interval face_at(Vec2 tip, Vec2 normal) const {
    Interval face = Interval::none();
    for (const Vec2& corner : sighting_.outline) {
      if (dot(normal, tip - corner) < 0.25 * view_.scale) face.include(cross(normal, corner));
    }
    return face;
  }

  const Sighting& sighting_;
  const Viewpoint& view_;
  Vec2 ray_;
  Interval depth_;
};

}  // namespace wayfield
