// What standing things mean for a path: where it halts, what a squeeze costs, and how fast it may
// be.

#include "planners/auto/path/path_map.hpp"
#include "scene/lawful.hpp"
#include "scene/stop_margin.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kSqueezeCost = 4.0;      // Per car's width driven all but touching one.
constexpr double kShortOfJunction = 0.9;  // m, for a car.
constexpr double kRunUp = 1.5;            // Metres along the road for one across it, from rest.

}  // namespace

Body PathMap::standing_body(const RoadBox& box) const {
  const LinePoint foot = scene_->route->line.at(box.s.middle());
  const double shrink = std::max(1.0 - foot.curvature * box.d.middle(), 0.1);
  const double room = 2.0 * box.clearance * vehicle_.clearance;
  return {.frame = {foot.beside(box.d.middle()) - scene_->ego.position, foot.tangent},
          .half = {0.5 * shrink * box.s.width(), 0.5 * box.d.width()},
          .margin = 0.2 * box.clearance * vehicle_.clearance,
          .room = room + 1e-3,
          .front_zone = room + 1e-3,
          .rear_zone = room + 1e-3,
          .s = box.s.grown(0.6 * vehicle_.length + room),
          .d = box.d.grown(0.5 * vehicle_.width + 0.15 * vehicle_.length + room),
          .nearness_price = (hurried_ ? 1.0 : 4.0) * kSqueezeCost * box.clearance};
}

/// The least move to the left, or if negative to the right, that gets past `body` within the road;
/// zero if none does.
double PathMap::shift_to_pass(const Body& body, int station) const {
  const Interval barred =
      Interval{body.d.middle(), body.d.middle()}.grown(body.half.y + 0.5 * vehicle_.width);
  const Interval road = road_->edges[station].grown(-0.5 * vehicle_.width);
  const double offset = placement_.offset[station];
  const double right = road.contains(barred.low) ? std::max(offset - barred.low, 0.0) : kInfinity;
  const double left = road.contains(barred.high) ? std::max(barred.high - offset, 0.0) : kInfinity;
  if (std::min(left, right) >= (hurried_ ? 2.0 : 4.0) * vehicle_.width) return 0.0;
  return left < right ? left : -right;
}

/// A person in a junction is waited for at its line, since the vehicle would else stand on the
/// crossing by which they mean to leave. Infinite for anything else, or once it is too late.
double PathMap::line_to_wait_at(std::size_t index) const {
  const Junction* junction = junction_around(index);
  if (junction == nullptr) return kInfinity;
  const double on_line = junction->s.low - 0.5 * vehicle_.length;
  const double way = square(scene_->ego.speed) / (2.0 * vehicle_.comfort_brake);
  return scene_->place.s + way < on_line ? on_line - kShortOfJunction * vehicle_.scale()
                                         : kInfinity;
}

/// The junction at which that one of the standing things waits on foot; null if there is none.
const Junction* PathMap::junction_around(std::size_t index) const {
  if (hurried_ || !scene_->forecasts[boxes_[index].forecast].is_on_pavement()) return nullptr;
  const std::vector<Junction>& junctions = scene_->route->junctions;
  const Interval s = boxes_[index].s;
  const auto found = std::ranges::partition_point(
      junctions, [&](const Junction& each) { return each.s.high < s.low; });
  return found != junctions.end() && found->s.low < s.high ? &*found : nullptr;
}

/// Halts before that one of the standing things, which is touched at `station`, so as to be able to
/// steer round it later, unless it is in a queue.
void PathMap::halt_before(std::size_t index, int station) {
  const Body& body = standing_[index];
  const bool queues = queue_.contains(body.s.middle());
  const double shift = queues ? 0.0 : shift_to_pass(body, station);
  const double halt = std::min(
      road_->s_of(station) - (queues ? 0.5 : 1.0) * vehicle_.length - kRunUp * std::abs(shift),
      line_to_wait_at(index));
  if (halt >= halt_) return;
  halt_ = halt;
  way_round_ = halt > own_side_until_ || !is_wrong_way(vehicle_, *road_->sections[station],
                                                       placement_.offset[station] + shift)
                   ? shift
                   : 0.0;
  // From the lane's middle, what is to be passed hides who is coming.
  const bool borrows = shift != 0.0 && halt > own_side_until_;
  const double aside = std::copysign(1.0, shift) * placement_.offset[road_->station_at(halt)];
  if (borrows)
    waiting_rent_ =
        kWaitingRent * (1.0 + std::clamp(1.0 - aside / (0.5 * vehicle_.width), 0.0, 1.0));
}

/// Someone may open a door or step out, so a road user gets the whole clearance.
double PathMap::berth(std::size_t index) const {
  const bool lives = scene_->forecasts[boxes_[index].forecast].kind != ObjectKind::kUnknown;
  if (!lives || hurried_) return standing_[index].margin;
  // A junction is entered only with room to spare, and is then left with less.
  const bool is_inside = junction_around(index) != nullptr && line_to_wait_at(index) == kInfinity;
  return (is_inside ? 0.5 : 1.0) * boxes_[index].clearance * vehicle_.clearance;
}

void PathMap::price_standing(double reserve) {
  const double widths_per_station = road_->spacing / vehicle_.width;
  PerStation<float> worst{};
  PerStation<float> gaps;
  for (auto* gaps_beside : {&gap_left_, &gap_right_})
    std::fill_n(gaps_beside->begin(), road_->count, kInfinity);
  for (std::size_t k = 0; k < standing_.size(); ++k) {
    const Body& body = standing_[k];
    double contact = body.margin;
    double least = berth(k) + boxes_[k].clearance * reserve;
    const Stations run = placement_.near(*road_, body, {0, road_->count - 1});
    if (run.first > run.last) continue;
    simd::dispatch([&] {
      placement_.sweep(body, run,
                       [&, price = static_cast<float>(body.nearness_price)](int i, float gap,
                                                                            float nearness, float) {
                         gaps[i] = gap;
                         worst[i] = simd::larger(worst[i], price * nearness);
                       });
    });
    const bool is_kerb = boxes_[k].clearance == kEdgeClearance;
    for (int i = run.first; i <= run.last; ++i) {
      double& beside = (body.d.middle() > placement_.offset[i] ? gap_left_ : gap_right_)[i];
      if (!is_kerb) beside = std::min<double>(beside, gaps[i]);
      // As near as the vehicle already is, it may stay.
      if (i <= 1) least = std::min(least, gaps[i] - 0.02 * vehicle_.width);
      contact = std::min(contact, least);
      // Doors are at the sides, so a corner may be passed more closely while pulling out.
      const bool abreast =
          std::abs(road_->s_of(i) - body.s.middle()) <= body.half.x + road_->spacing;
      if (gaps[i] >=
          (abreast ? least : std::min(least, body.margin + boxes_[k].clearance * reserve)))
        continue;
      if (gaps[i] < contact) wall_ = std::min(wall_, road_->s_of(i - 1));
      worst[i] = kWallCost;
      halt_before(k, i);
    }
  }
  double toll = 0.0;
  for (int i = 0; i < road_->count; ++i) {
    toll += entry_cost_[i] + widths_per_station * worst[i];
    stations_[i].toll = static_cast<float>(toll);
    stations_[i].rent += static_cast<float>(waiting_rent_);
  }
}

/// What it costs to squeeze past is owed whenever that is done. Else to stand would seem to save
/// it. The longer the vehicle has crawled, the less it minds the squeeze, and the more a path that
/// leads nowhere.
void PathMap::owe_near_tolls(double reluctance) {
  constexpr double kLeastShare = 0.2;
  constexpr double kBlockedRent = 5.0;  // Per second.
  const double near = scene_->place.s + 4.0 * vehicle_.length;
  if (halt_ < near) {
    const double rent = queue_.empty() ? kBlockedRent * (1.0 - reluctance) : 0.0;
    for (Station& station : std::span(stations_).first(road_->count))
      station.rent += static_cast<float>(rent);
    return;
  }
  const float owed = stations_[road_->station_at(near)].toll;
  for (Station& station : std::span(stations_).first(road_->count)) {
    station.toll = std::max(station.toll - owed, 0.0F);
    station.rent += owed * static_cast<float>(std::max(reluctance, kLeastShare) / kHorizon);
  }
}

/// The supervisor wants a margin that grows with speed, and would brake for it at the last moment.
/// A gap that is too near for comfortable braking is left to it: a swerve must stay affordable.
double PathMap::passing_speed(int station) const {
  constexpr double kReserve = 0.85;  // The search may exceed the speed a little.
  constexpr double kCrawl = 1.8;     // m/s
  // The MPC centres the vehicle between two objects, and uses the road beside one.
  const double left = gap_left_[station];
  const double right = gap_right_[station];
  const Interval road = road_->edges[station].grown(-0.5 * vehicle_.width);
  const double offset = placement_.offset[station];
  const double gap =
      std::min({0.5 * (left + right), left + offset - road.low, right + road.high - offset});
  const double margin = stop_margin(*scene_, vehicle_, kInfinity);
  if (margin == 0.0 || gap >= 1.1 * margin || std::min(left, right) < 0.0) return kInfinity;
  const double most = std::max(gap / kStopMarginPerSpeed, kCrawl * vehicle_.scale());
  const double shed = 2.0 * vehicle_.comfort_brake * station * road_->spacing;
  return square(scene_->ego.speed) - shed > square(most) ? kInfinity : kReserve * most;
}

void PathMap::slow_for_gaps() {
  if (standing_.empty()) return;
  const double brake = kWishedBraking * vehicle_.comfort_brake;
  double passing = kInfinity;  // The square of the speed from which all gaps ahead can be met.
  for (int i = road_->count - 1; i >= 0; --i) {
    passing = std::min(passing + 2.0 * brake * road_->spacing, square(passing_speed(i)));
    const auto most = static_cast<float>(std::sqrt(passing));
    stations_[i].top_speed = std::min(stations_[i].top_speed, most);
    stations_[i].wish = std::min(stations_[i].wish, most);
  }
}

}  // namespace wayfield::autoplan
