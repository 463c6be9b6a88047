#include "perception/tracking/sightings.hpp"

#include "perception/buffers.hpp"

namespace wayfield {
namespace {

constexpr double kLowestVehicle = 0.6;   // m. Lower things are neither in pieces nor in the way.
constexpr double kCoarseColumn = 0.008;  // rad. A coarse lidar's step, or two of a fine one's.
constexpr double kCarHeight = 2.0;       // m
constexpr double kCarLength = 5.5;       // m
constexpr double kLorryHeight = 2.5;     // m
constexpr double kLorryLength = 14.0;    // m

void set_outline(Sighting& sighting, const ConvexPolygon& outline) {
  const Interval xs = outline.extent({1.0, 0.0});
  const Interval ys = outline.extent({0.0, 1.0});
  sighting.outline = outline;
  sighting.centre = {xs.middle(), ys.middle()};
  sighting.radius = 0.5 * norm({xs.width(), ys.width()});
}

}  // namespace

Sightings::Sightings(double scale)
    : scale_(scale),
      sightings_(with_capacity<Sighting>(kClusterRoom)),
      next_(with_capacity<int>(kClusterRoom)),
      silhouettes_(with_capacity<Silhouette>(kClusterRoom)),
      corners_(with_capacity<Vec2>(kClusterRoom)) {}

void Sightings::gather(std::span<const Cluster> clusters) {
  sightings_.resize(clusters.size());
  next_.assign(clusters.size(), -1);
  silhouettes_.clear();
  skyline_.clear();
  high_skyline_.clear();
  for (int i = 0; i < std::ssize(clusters); ++i) {
    const std::span<const ConvexPolygon> hulls = clusters[i].hulls;
    const bool tall = clusters[i].height.high > kLowestVehicle * scale_;
    corners_.clear();
    for (const ConvexPolygon& hull : hulls) {
      if (tall) skyline_.add(hull);
      if (clusters[i].height.high > kCarHeight * scale_) high_skyline_.add(hull);
      if (hulls.size() > 1) corners_.insert(corners_.end(), hull.begin(), hull.end());
    }
    Sighting& sighting = sightings_[i];
    set_outline(sighting, hulls.size() == 1 ? hulls[0] : ConvexPolygon::hull_of(corners_));
    sighting.height = clusters[i].height;
    sighting.first = sighting.last = i;
    sighting.absorbed = hulls.empty();
    if (tall && !hulls.empty() && sighting.radius < 0.6 * kLorryLength * scale_) {
      silhouettes_.push_back(silhouette_of(i));
    }
  }

  std::ranges::sort(silhouettes_, {}, [](const Silhouette& s) { return s.along.low; });
  for (auto piece = silhouettes_.begin(); piece != silhouettes_.end(); ++piece) {
    const double longest =
        (sightings_[piece->index].height.high > kLorryHeight * scale_ ? kLorryLength : kCarLength) *
        scale_;
    for (auto host = std::make_reverse_iterator(piece); host != silhouettes_.rend(); ++host) {
      if (host->along.low < piece->along.high - longest) break;
      // Most lie in quite another direction.
      const double turn = std::abs(cross(host->bearing, piece->bearing));
      if (turn > host->spread + piece->spread || !continues(*host, *piece)) continue;
      absorb(host->index, piece->index);
      const double near = host->along.low;
      *host = silhouette_of(host->index);
      host->along.low = near;  // Keeps the order.
      break;
    }
  }
}

void Sightings::absorb(int host, int guest) {
  Sighting& whole = sightings_[host];
  Sighting& piece = sightings_[guest];
  corners_.assign(whole.outline.begin(), whole.outline.end());
  corners_.insert(corners_.end(), piece.outline.begin(), piece.outline.end());
  set_outline(whole, ConvexPolygon::hull_of(corners_));
  whole.height.include(piece.height.low);
  whole.height.include(piece.height.high);
  next_[whole.last] = piece.first;
  whole.last = piece.last;
  piece.absorbed = true;
}

Sightings::Silhouette Sightings::silhouette_of(int index) const {
  const Sighting& sighting = sightings_[index];
  const Vec2 bearing = normalized(sighting.centre);
  Silhouette result{bearing, sighting.outline.extent(bearing), Interval::none(), index};
  for (const Vec2& corner : sighting.outline) {
    result.across.include(cross(bearing, corner) / std::max(dot(bearing, corner), 0.1));
  }
  result.spread = std::max(-result.across.low, result.across.high) + kCoarseColumn;
  return result;
}

bool Sightings::is_fragment(const Silhouette& piece) const {
  const bool column = piece.across.width() * piece.along.low < 0.3 * scale_;
  return column || sightings_[piece.index].floats();
}

bool Sightings::continues(const Silhouette& host, const Silhouette& piece) const {
  constexpr double kWidest = 3.0;  // m
  if (dot(host.bearing, piece.bearing) < 0.5) return false;
  const double turn = cross(host.bearing, piece.bearing) / dot(host.bearing, piece.bearing);
  const Interval across{piece.across.low + turn, piece.across.high + turn};
  if (!host.across.grown(kCoarseColumn).overlaps(across)) return false;
  const bool behind = host.across.intersection(across).width() > 0.6 * across.width();
  if (!behind && !is_fragment(piece)) return false;

  const Sighting& whole = sightings_[host.index];
  // Two people, one behind the other, are not the two ends of a vehicle. Between a lidar's rings a
  // person may look lower than a car; then the two must be alike in width.
  const auto width_of = [](const Silhouette& each) { return each.across.width() * each.along.low; };
  const auto slim = [&](const Silhouette& each) {
    return width_of(each) < 0.8 * scale_ && each.along.width() < 0.8 * scale_;
  };
  const bool tall = whole.height.high > 1.5 * scale_ && !sightings_[piece.index].floats();
  const bool alike = whole.height.high > 1.15 * std::min(scale_, 1.0) &&
                     std::min(width_of(host), width_of(piece)) > 0.4 * scale_;
  if ((tall || alike) && slim(host) && slim(piece) && !is_fragment(host)) return false;
  // Nor is a head that shows over a car a part of it.
  const Interval piece_height = sightings_[piece.index].height;
  if (slim(piece) && width_of(piece) > 0.3 * scale_ && whole.height.high > 1.3 * scale_ &&
      piece_height.high > whole.height.high + 0.12 * scale_)
    return false;
  const double beam_step = 0.012 * piece.along.low;
  const double width =
      std::max(across.high, host.across.high) - std::min(across.low, host.across.low);
  const bool lorry = whole.height.high > kLorryHeight * scale_;
  return !whole.absorbed && (lorry || piece.along.high - host.along.low < kCarLength * scale_) &&
         piece.along.low - host.along.high < kCarLength * scale_ &&
         std::abs(whole.height.high - sightings_[piece.index].height.high) <
             0.3 * scale_ + beam_step &&
         (width - host.across.width()) * piece.along.low < kWidest * scale_;
}

}  // namespace wayfield
