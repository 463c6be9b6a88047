#include "road/lane_trace.hpp"

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

bool keeps_left(const Route& route) { return route.map && route.map->features().keeps_left; }

LaneTrace::LaneTrace(const Route& route, FrenetPoint start)
    : route_(&route), s_(start.s), centre_(start.d) {
  settle();
  aside_ = start.d - centre_;
}

void LaneTrace::settle() {
  const std::vector<RoadSection>& sections = route_->sections;
  const RoadSection& nearest = section();
  lane_ = lane_under(nearest, centre_);
  if (lane_ == nullptr) return;
  centre_ = lane_->centre;
  const double last = sections.size() - 1.0;
  const double place =
      std::clamp(route_->line.in_first_lap(s_) / route_->line.length(), 0.0, 1.0) * last;
  const double beyond = place - static_cast<double>(&nearest - sections.data());
  if (beyond == 0.0) return;
  const Lane* next = lane_under(*(&nearest + (beyond > 0.0 ? 1 : -1)), centre_);
  if (next != nullptr) centre_ = mix(centre_, next->centre, std::abs(beyond));
}

double LaneTrace::move_to(double s) {
  // Of a lane's width. Within it, no line moves over by half a lane.
  constexpr double kStride = 0.7;
  if (route_->sections.size() == 1) s_ = s;
  while (lane_ != nullptr && std::isfinite(s) && s_ != s) {
    s_ = Interval{s_, s_}.grown(std::max(kStride * lane_->width, 0.1)).clamp(s);
    settle();
  }
  return centre_ + aside_;
}

double lane_drift(const Route& route, FrenetPoint from, double s) {
  const Interval way{std::min(from.s, s), std::max(from.s, s)};
  const auto is_on_the_way = [&](const RouteLaneChange& change) { return change.s.overlaps(way); };
  if (std::ranges::none_of(route.lane_changes, is_on_the_way)) return 0.0;
  return LaneTrace(route, from).move_to(s) - from.d;
}

}  // namespace wayfield
