#include "io/openscenario/stage/roads.hpp"

#include <queue>
#include <utility>

namespace wayfield::openscenario {

using opendrive::LaneWay;
using opendrive::Road;

Roads::Roads(const opendrive::Network& network) : network_(network) {
  constexpr double kStretch = 10.0;  // m
  constexpr double kBeside = 20.0;   // m off a road, where a place still belongs to it.
  std::vector<Box> boxes;
  for (int i = 0; i < std::ssize(network.roads); ++i) {
    const Road& road = network.roads[i];
    const int count = 1 + static_cast<int>(road.length / kStretch);
    for (int k = 0; k < count; ++k) {
      const double s = road.length * (k + 0.5) / count;
      const int section = index_at(road.sections, s);
      const auto& lanes = road.sections[section].lanes;
      boxes.push_back(
          Box::around(road.pose(s, road.borders(section, lanes[0].id, s).low).position,
                      road.pose(s, road.borders(section, lanes.back().id, s).high).position)
              .grown(kBeside));
      stretches_.emplace_back(i, s);
    }
  }
  if (!boxes.empty()) index_ = CellIndex(std::move(boxes), 2.0 * kBeside);
}

double Roads::t_of(const RoadPlace& place) const {
  const opendrive::LaneKey lane = place.way.lane;
  return road_of(place).borders(lane.section, lane.id, place.s).middle() + place.offset;
}

Pose2 Roads::pose_of(const RoadPlace& place) const {
  constexpr double kStep = 0.01;  // m
  const opendrive::LaneSection& section = network_.section(place.way.lane);
  RoadPlace before = place;
  RoadPlace after = place;
  before.s = std::max(place.s - kStep, section.start);
  after.s = std::min(place.s + kStep, section.end - 1e-9);
  Pose2 pose = road_of(place).pose(place.s, t_of(place));
  if (after.s > before.s) pose.yaw += std::atan2(t_of(after) - t_of(before), after.s - before.s);
  if (!place.way.forward) pose.yaw += kPi;
  return pose;
}

std::optional<RoadPlace> Roads::on_lane(int road, int lane, double s, double offset) const {
  const opendrive::LaneKey key{road, index_at(network_.roads[road].sections, s), lane};
  if (network_.section(key).find(lane) == nullptr) return std::nullopt;
  return RoadPlace{{key}, s, offset};
}

RoadPlace Roads::on_road(int road, double s, double t) const {
  const Road& found = network_.roads[road];
  const int section = index_at(found.sections, s);
  const int lane = found.lane_at(section, s, t);
  return {{{road, section, lane}}, s, t - found.borders(section, lane, s).middle()};
}

RoadPlace Roads::by_nearest_lane(const RoadPlace& place) const {
  RoadPlace nearest = on_road(place.road(), place.s, t_of(place));
  nearest.way.forward = place.way.forward;
  return nearest;
}

std::optional<RoadPlace> Roads::foot_on(int road, double s_hint, const Pose2& pose) const {
  const Road& found = network_.roads[road];
  const FrenetPoint foot = found.project(pose.position, s_hint);
  const Pose2 there = found.pose(foot.s, foot.d);
  if (!Interval{0.0, found.length}.grown(1e-3).contains(foot.s) ||
      norm(there.position - pose.position) > 1e-3)
    return std::nullopt;
  RoadPlace place = on_road(road, std::clamp(foot.s, 0.0, found.length), foot.d);
  place.way.forward = std::cos(pose.yaw - there.yaw) >= 0.0;
  return place;
}

double Roads::beyond_lane(const RoadPlace& place) const {
  const opendrive::LaneKey lane = place.way.lane;
  return road_of(place).borders(lane.section, lane.id, place.s).distance(t_of(place));
}

std::optional<RoadPlace> Roads::locate(const Pose2& pose,
                                       const std::optional<RoadPlace>& hint) const {
  std::optional<RoadPlace> best = hint ? foot_on(hint->road(), hint->s, pose) : std::nullopt;
  if (best && beyond_lane(*best) == 0.0) return best;
  double least = kInfinity;
  index_.visit(Box::around(pose.position, pose.position), [&](int stretch) {
    const auto place = foot_on(stretches_[stretch].first, stretches_[stretch].second, pose);
    if (!place) return;
    const opendrive::RoadLane& lane = network_.lane(place->way.lane);
    const bool is_lawful =
        lane.use == opendrive::LaneUse::kCars && lane.is_driven(place->way.forward);
    const double cost = 10.0 * beyond_lane(*place) + (is_lawful ? 0.0 : 2.0) +
                        std::abs(wrap_angle(pose.yaw - pose_of(*place).yaw));
    if (cost >= least) return;
    least = cost;
    best = place;
  });
  return best;
}

bool Roads::enter_next(RoadPlace& place, const Itinerary& itinerary) const {
  const auto cost_of = [&](LaneWay way) {
    const Road& road = network_.roads[way.lane.road];
    const bool is_planned = std::ranges::any_of(itinerary, [&](const Leg& leg) {
      return leg.road == way.lane.road && leg.forward == way.forward;
    });
    return (is_planned ? 0.0 : 10.0) +
           std::abs(wrap_angle(road.at(road.length).pose.yaw - road.at(0.0).pose.yaw));
  };
  const std::vector<LaneWay>& onward = network_.onward(place.way);
  const auto next = std::ranges::min_element(onward, {}, cost_of);
  if (next == onward.end()) return false;
  const opendrive::LaneSection& section = network_.section(next->lane);
  place = {*next, next->forward ? section.start : section.end,
           next->forward == place.way.forward ? place.offset : -place.offset};
  return true;
}

double Roads::advance(RoadPlace& place, double distance, const Itinerary& itinerary,
                      Along along) const {
  constexpr double kStride = 2.0;  // m, over which the curvature is taken to hold.
  constexpr int kMostStrides = 100'000;
  const bool turned = distance < 0.0;
  place.way.forward = place.way.forward != turned;
  double left = std::abs(distance);
  for (int i = 0; left > 1e-12 && i < kMostStrides; ++i) {
    const opendrive::LaneSection& section = network_.section(place.way.lane);
    const double room = place.way.forward ? section.end - place.s : place.s - section.start;
    if (room <= 1e-12) {
      if (!enter_next(place, itinerary)) break;
      continue;
    }
    const double middle = place.s + 0.5 * place.sense() * std::min({left, room, kStride});
    const double stretch =
        along == Along::kOwnLine
            ? std::max(1.0 - road_of(place).at(middle).curvature * t_of(place), 0.1)
            : 1.0;
    const double stride = std::min({left / stretch, room, kStride});
    place.s += place.sense() * stride;
    left -= stride * stretch;
  }
  place.way.forward = place.way.forward != turned;
  return left > 1e-9 ? std::copysign(left, distance) : 0.0;
}

Itinerary Roads::itinerary(const RoadPlace& from, const RoadPlace& to) const {
  if (from.road() == to.road() && from.sense() * (to.s - from.s) >= 0.0)
    return {{from.road(), from.way.forward, from.s, to.s}};
  struct Visit {
    Leg leg;
    int before;
  };
  const auto leg_from = [&](int road, bool forward, std::optional<double> s) {
    const double length = network_.roads[road].length;
    return Leg{road, forward, s.value_or(forward ? 0.0 : length), forward ? length : 0.0};
  };
  std::vector<Visit> visits{{leg_from(from.road(), from.way.forward, from.s), -1}};
  std::vector<std::array<bool, 2>> reached(network_.roads.size());
  std::priority_queue<std::pair<double, int>> open;  // By minus the distance to the leg's end.
  for (open.emplace(0.0, 0); !open.empty();) {
    const auto [closeness, index] = open.top();
    open.pop();
    const Leg leg = visits[index].leg;
    if (index > 0 && leg.road == to.road() && leg.forward == to.way.forward) {
      Itinerary legs;
      for (int i = index; i >= 0; i = visits[i].before) legs.push_back(visits[i].leg);
      legs[0].to = to.s;
      return {legs.rbegin(), legs.rend()};
    }
    const auto& sections = network_.roads[leg.road].sections;
    for (const opendrive::RoadLane& lane : (leg.forward ? sections.back() : sections[0]).lanes) {
      for (const LaneWay next : lane.onward[leg.forward ? 1 : 0]) {
        if (!lane.is_driven(leg.forward) ||
            std::exchange(reached[next.lane.road][next.forward ? 1 : 0], true))
          continue;
        open.emplace(closeness - network_.roads[next.lane.road].length, visits.size());
        visits.push_back({leg_from(next.lane.road, next.forward, {}), index});
      }
    }
  }
  return {};
}

}  // namespace wayfield::openscenario
