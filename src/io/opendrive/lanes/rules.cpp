#include <fmt/core.h>

#include "base/text.hpp"
#include "io/opendrive/lanes/parts.hpp"
#include "io/traffic_signs.hpp"

namespace wayfield::opendrive {
namespace {

enum class Order { kNone, kLight, kStop, kGiveWay, kPriority, kLine, kLimit, kLimitEnd };

/// Besides those of `meaning_of_sign`, by Germany's numbers and by OpenDRIVE's own.
Order order_of(const RoadSignal& signal) {
  const std::string type = lower_case(signal.type);
  const auto among = [&](std::initializer_list<std::string_view> types) {
    return std::ranges::count(types, type) > 0;
  };
  if (among({"205", "r1-2"})) return Order::kGiveWay;
  if (among({"301", "306"})) return Order::kPriority;
  if (among({"294", "341"})) return Order::kLine;
  const SignMeaning meaning = meaning_of_sign(signal.country, type);
  if (meaning.kind == SignMeaning::Kind::kStop) return Order::kStop;
  if (meaning.kind == SignMeaning::Kind::kLimitEnd) return Order::kLimitEnd;
  if (meaning.kind == SignMeaning::Kind::kLimit)
    return signal.speed || meaning.usual_limit > 0.0 ? Order::kLimit : Order::kNone;
  const bool for_walkers_or_cyclists = among({"1000002", "1000007", "1000013"});
  return signal.dynamic && !for_walkers_or_cyclists ? Order::kLight : Order::kNone;
}

/// By the last sign that was passed on this road, or else by the lane, or else by the road's type.
std::optional<double> limit_on(const Network& network, const LaneOrigin& origin) {
  const Road& road = network.roads[origin.way.lane.road];
  const double s = origin.s.middle();
  const RoadSignal* last = nullptr;
  for (const RoadSignal& signal : road.signals) {
    if ((signal.s <= s) != origin.way.forward ||
        !signal.governs(origin.way.lane.id, origin.way.forward))
      continue;
    const Order order = order_of(signal);
    if ((order == Order::kLimit || order == Order::kLimitEnd) &&
        (origin.way.forward || last == nullptr))
      last = &signal;
  }
  if (last != nullptr && order_of(*last) == Order::kLimit)
    return last->speed.value_or(meaning_of_sign(last->country, last->type).usual_limit);
  for (const auto* limits : {&network.lane(origin.way.lane).limits, &road.limits}) {
    const SpeedLimit* limit = record_at(*limits, s);
    if (limit != nullptr && limit->speed) return limit->speed;
  }
  return last != nullptr ? std::optional(kInfinity) : std::nullopt;
}

/// A lanelet with no limit of its own takes the lowest of those that lead to it.
void add_limits(MapDraft& draft) {
  std::vector<Lanelet>& lanelets = draft.file.lanelets;
  std::vector<bool> has_own(lanelets.size());
  std::vector<int> open;
  for (int i = 0; i < std::ssize(lanelets); ++i) {
    const std::optional<double> limit = limit_on(draft.network, draft.origins[i]);
    has_own[i] = limit.has_value();
    lanelets[i].speed_limit = limit.value_or(kInfinity);
    if (limit) open.push_back(i);
  }
  std::ranges::sort(open, std::greater(), [&](int index) { return lanelets[index].speed_limit; });
  while (!open.empty()) {
    const Lanelet& from = lanelets[open.back()];
    open.pop_back();
    for (const int next : from.successors) {
      if (has_own[next] || lanelets[next].speed_limit <= from.speed_limit) continue;
      lanelets[next].speed_limit = from.speed_limit;
      open.push_back(next);
    }
  }
}

/// Where traffic on `way` halts for `signal`: at a painted line just before it, or else beside it.
double halt_for(const Road& road, const RoadSignal& signal, LaneWay way) {
  constexpr Interval kLineBefore{-3.0, 30.0};  // m
  for (const RoadSignal& line : road.signals) {
    if (kLineBefore.contains(way.forward ? signal.s - line.s : line.s - signal.s) &&
        line.governs(way.lane.id, way.forward) && order_of(line) == Order::kLine)
      return line.s;
  }
  return signal.s;
}

class SignalPlacer {
 public:
  explicit SignalPlacer(MapDraft& draft) : draft_(draft) {}

  void place(int road_index, const RoadSignal& signal) {
    constexpr double kSlack = 0.2;  // m by which lanelets may fall short of their road's ends.
    const Road& road = draft_.network.roads[road_index];
    const Order order = order_of(signal);
    if (order == Order::kNone) {
      draft_.omissions.add(fmt::format("signals of the type '{}'", signal.type));
      return;
    }
    for (const int index : draft_.lanelets_of_road[road_index]) {
      const auto [way, span] = draft_.origins[index];
      if (!signal.governs(way.lane.id, way.forward)) continue;
      Lanelet& lanelet = draft_.file.lanelets[index];
      const double s = std::clamp(halt_for(road, signal, way), 0.0, road.length);
      const bool is_passed = way.forward ? span.high + kSlack >= s : span.low - kSlack <= s;
      if (is_passed && order == Order::kGiveWay) lanelet.sign = Lanelet::Sign::kGiveWay;
      if (is_passed && order == Order::kPriority) lanelet.sign = Lanelet::Sign::kPriority;
      if (!span.grown(kSlack).contains(s)) continue;
      const Vec2 place =
          road.pose(s, road.borders(way.lane.section, way.lane.id, span.clamp(s)).middle())
              .position;
      if (order == Order::kLine) lanelet.wait_line = place;
      if (order == Order::kStop) lanelet.stops.push_back({place});
      if (order == Order::kLight) lanelet.stops.push_back({place, light_id(signal, place)});
    }
  }

 private:
  int light_id(const RoadSignal& signal, Vec2 place) {
    const auto [entry, is_new] = lights_.emplace(signal.id, lights_.size());
    if (is_new)
      draft_.file.features.signals.push_back(
          {.id = entry->second, .name = signal.id, .position = place});
    return entry->second;
  }

  MapDraft& draft_;
  std::map<std::string, int> lights_;
};

}  // namespace

std::vector<double> limit_changes(const Road& road, const LaneSection& section) {
  std::vector<double> changes;
  changes.reserve(road.limits.size());
  for (const SpeedLimit& limit : road.limits) changes.push_back(limit.start);
  for (const RoadLane& lane : section.lanes) {
    for (const SpeedLimit& limit : lane.limits) changes.push_back(limit.start);
  }
  for (const RoadSignal& signal : road.signals) {
    const Order order = order_of(signal);
    if (order == Order::kLimit || order == Order::kLimitEnd) changes.push_back(signal.s);
  }
  return changes;
}

void add_rules(MapDraft& draft) {
  add_limits(draft);
  SignalPlacer placer(draft);
  for (int i = 0; i < std::ssize(draft.network.roads); ++i) {
    for (const RoadSignal& signal : draft.network.roads[i].signals) placer.place(i, signal);
  }
  if (!draft.file.features.signals.empty())
    draft.file.notes.emplace_back("OpenDRIVE gives lights no phases: simulated, they are dark.");
  for (const auto& [high, low] : draft.network.priorities) {
    for (const int index : draft.lanelets_of_road[low]) {
      std::ranges::copy(draft.lanelets_of_road[high],
                        std::back_inserter(draft.file.lanelets[index].gives_way_to));
    }
  }
}

}  // namespace wayfield::opendrive
