#include "io/opendrive/road.hpp"

namespace wayfield::opendrive {

double value_of(const Profile& profile, double s) {
  const ProfilePiece* piece = record_at(profile, s);
  return piece == nullptr ? 0.0 : value_of(piece->cubic, s - piece->start);
}

const RoadLane* LaneSection::find(int id) const {
  const auto found = std::ranges::find(lanes, id, &RoadLane::id);
  return found == lanes.end() ? nullptr : &*found;
}

bool RoadSignal::governs(int lane, bool forwards) const {
  return (forwards ? forward : backward) &&
         (lanes.empty() ||
          std::ranges::any_of(lanes, [&](Interval ids) { return ids.contains(lane); }));
}

CurvePoint Road::at(double s) const {
  const Geometry& geometry = plan[index_at(plan, s)];
  return geometry.curve.at(s - geometry.start);
}

Pose2 Road::pose(double s, double t) const {
  const Pose2 foot = at(s).pose;
  return {Frame2::at(foot).to_world({0.0, t}), foot.yaw};
}

FrenetPoint Road::project(Vec2 point, double s_hint) const {
  FrenetPoint foot{s_hint, 0.0};
  for (int round = 0; round < 30; ++round) {
    const CurvePoint here = at(foot.s);
    const Vec2 local = Frame2::at(here.pose).to_local(point);
    foot.d = local.y;
    if (std::abs(local.x) < 1e-7) break;
    // To the foot on the circle that fits the line here.
    const double k = here.curvature;
    foot.s += std::abs(k) < 1e-9 ? local.x : std::atan2(k * local.x, 1.0 - k * local.y) / k;
  }
  return foot;
}

Interval Road::borders(int section, int lane, double s) const {
  const std::vector<RoadLane>& lanes = sections[section].lanes;
  // The next section's offset begins at this one's end.
  s = std::max(std::min(s, sections[section].end - 1e-9), sections[section].start);
  const int side = lane < 0 ? -1 : 1;
  double inner = value_of(lane_offset, s);
  double outer = inner;
  for (auto at = std::ranges::find(lanes, 0, &RoadLane::id) - lanes.begin() + side;
       at >= 0 && at < std::ssize(lanes) && side * lanes[at].id <= side * lane; at += side) {
    const RoadLane& next = lanes[at];
    inner = outer;
    const double width = next.width.empty() && !next.border.empty()
                             ? side * (value_of(next.border, s) - inner)
                             : value_of(next.width, s);
    outer += side * std::max(width, 0.0);
  }
  return {std::min(inner, outer), std::max(inner, outer)};
}

int Road::lane_at(int section, double s, double t) const {
  std::pair<double, int> nearest{kInfinity, 0};
  for (const RoadLane& lane : sections[section].lanes) {
    if (lane.id == 0) continue;
    const Interval span = borders(section, lane.id, s);
    nearest = std::min(nearest, {span.distance(t) + (span.width() > 0.0 ? 0.0 : 1e-6), lane.id});
  }
  return nearest.second;
}

}  // namespace wayfield::opendrive
