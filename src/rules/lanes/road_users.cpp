#include "rules/lanes/road_users.hpp"

#include "road/lane_trace.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

// Speeds and gaps are for a car.
constexpr double kStillSpeed = 0.3;      // m/s
constexpr double kDrivingSpeed = 1.5;    // m/s. A tracker's noise stays below it.
constexpr double kQueueSpacing = 9.0;    // m, the longest gap within a queue.
constexpr double kJamSpacing = 3.5;      // m
constexpr double kLongestPause = 8.0;    // s
constexpr double kLongestQueue = 300.0;  // s without a move, after which it has broken down.
constexpr double kCrosswise = 0.45;      // rad
constexpr double kStartUpTime = 20.0;    // s

/// Whether traffic may have to stop just ahead of `s`, or within it.
bool is_before_a_line(const Route& route, Interval s, double spacing) {
  const Interval near{s.middle(), s.high + spacing};
  const auto is_near = [&](const auto& place) { return place.s.overlaps(near); };
  // A route over lanes may end at a junction that it knows nothing of.
  return (route.map && near.high > route.line.length()) ||
         std::ranges::any_of(route.stop_lines, [&](auto& line) { return near.contains(line.s); }) ||
         std::ranges::any_of(route.junctions, is_near) ||
         std::ranges::any_of(route.crossings, is_near);
}

/// No vehicle does. To a lidar, the parts of such a barrier seem to drive as shadows pass over
/// them.
bool fills_lane(const Situation& now, const Forecast& piece, const RoadUser& user) {
  constexpr double kWidestVehicle = 3.0;  // m, but less in the world of a small vehicle.
  const std::span<const Lane> lanes = now.route.section_at(user.s.middle()).lanes();
  const double widest = kWidestVehicle * std::min(now.vehicle.scale(), 1.0);
  const double filling = lanes.empty() ? widest : 0.85 * lanes[0].width;
  if (piece.kind == ObjectKind::kUnknown) return user.across.width() > filling;
  // A vehicle may stand askew.
  return std::min(user.across.width(), piece.shape.extent({0.0, 1.0}).width()) >
         std::max(filling, widest);
}

}  // namespace

void RoadUsers::update(const Situation& now) {
  users_.clear();
  sample_road(now);
  for (const Forecast& piece : now.forecasts) {
    if (piece.id != Percept::kKerbId && piece.present.contains(0.0)) add(now, piece);
  }
  std::ranges::sort(users_, std::greater{}, [](const RoadUser& user) { return user.s.middle(); });
  for (RoadUser& user : users_) classify(now, user);
}

void RoadUsers::sample_road(const Situation& now) {
  spacing_ = now.vehicle.length;
  first_s_ = now.s - kBehind * spacing_;
  const RoadSection& section = now.route.section_at(now.s);
  const Lane* own = lane_over(section, lane_under(section, now.d), 0);
  for (const int way : {-1, 1}) {
    LaneTrace trace(now.route, {now.s, own != nullptr ? own->centre : 0.0});
    for (int i = kBehind; i >= 0 && i < kSamples; i += way) {
      const double s = first_s_ + i * spacing_;
      samples_[i] = {now.route.line.at(s).position, own != nullptr ? trace.move_to(s) : 0.0};
    }
  }
}

double RoadUsers::middle_at(double s) const {
  const double place = std::clamp((s - first_s_) / spacing_, 0.0, kSamples - 1.001);
  const int before = static_cast<int>(place);
  return mix(samples_[before].middle, samples_[before + 1].middle, place - before);
}

std::optional<FrenetPoint> RoadUsers::place_of(const Situation& now, Vec2 point,
                                               double radius) const {
  const auto apart = [&](const Sample& sample) { return squared_norm(sample.position - point); };
  const auto nearest = std::ranges::min_element(samples_, {}, apart);
  const double s = first_s_ + static_cast<double>(nearest - samples_.begin()) * spacing_;
  const Interval road = now.route.edges_at(s).grown(radius);
  if (apart(*nearest) > square(std::max(-road.low, road.high) + spacing_)) return std::nullopt;
  const FrenetPoint place = now.route.line.project(point, s);
  return road.contains(place.d) ? std::optional(place) : std::nullopt;
}

void RoadUsers::add(const Situation& now, const Forecast& piece) {
  constexpr double kSoon = 2.0;  // s
  const Frame2& frame = piece.frames[0];
  const std::optional<FrenetPoint> here = place_of(now, frame.origin, piece.radius);
  const std::optional<FrenetPoint> soon =
      piece.moves() ? place_of(now, piece.frame_at(kSoon).origin, piece.radius) : here;
  if (!here && !soon) return;
  // One who is about to join the road counts as far back along it as they have yet to drive.
  const double time = here ? 0.0 : kSoon;
  const FrenetPoint place = here ? *here : *soon;
  const Vec2 tangent = now.route.line.at(place.s).tangent;
  const Vec2 along = piece.frame_at(time).unrotate(tangent);
  RoadUser user{piece.id, frame.origin, Interval::none(), Interval::none()};
  user.speed = dot(piece.velocity_at(time), tangent);
  user.next_speed = norm(piece.velocity_at(kSoon));
  user.kind = piece.kind;
  user.is_crosswise = piece.keeps_to == Forecast::Way::kLane &&
                      piece.kind != ObjectKind::kUnknown &&
                      dot(piece.lane_axis, tangent) < std::cos(kCrosswise);
  const double offset = place.d - middle_at(place.s);
  user.next_across = soon ? soon->d - middle_at(soon->s) : offset;
  // The pieces of one thing come in a row.
  if (!users_.empty() && users_.back().id == piece.id && users_.back().speed == user.speed &&
      users_.back().s.grown(piece.radius).contains(place.s) &&
      users_.back().across.grown(piece.radius).contains(offset)) {
    user = users_.back();
    users_.pop_back();
  }
  for (const Vec2 corner : piece.shape) {
    user.s.include(place.s - time * user.speed + dot(along, corner));
    user.across.include(offset + cross(along, corner));
  }
  if (users_.size() == kMostUsers) {
    const auto remoteness = [&](const RoadUser& each) { return each.s.distance(now.s); };
    const auto farthest = std::ranges::max_element(users_, {}, remoteness);
    if (remoteness(*farthest) < remoteness(user)) return;
    users_.erase(farthest);
  }
  History& history = history_of(piece.id, now.time);
  const double speed = norm(piece.velocity_at(0.0)) / now.vehicle.scale();
  history.has_driven = history.has_driven || speed > kDrivingSpeed;
  if (speed > kStillSpeed) history.still_since = now.time;
  history.is_barrier = history.is_barrier || (!piece.moves() && fills_lane(now, piece, user));
  users_.push_back(user);
}

RoadUsers::History& RoadUsers::history_of(int id, double time) {
  constexpr double kLongestAbsence = 5.0;  // s
  const auto is_known = [&](const History& each) {
    return each.id == id && std::abs(time - each.seen_at) < kLongestAbsence;
  };
  auto* history = std::ranges::find_if(histories_, is_known);
  if (history == histories_.end()) {
    history = std::ranges::max_element(
        histories_, {}, [&](const History& each) { return std::abs(time - each.seen_at); });
    *history = {.id = id, .still_since = time - 1e-3};
  }
  history->seen_at = time;
  return *history;
}

/// One who has never been seen to drive must look like traffic, and stand where traffic does.
bool RoadUsers::waits_in_turn(const Situation& now, const RoadUser& user,
                              const History& history) const {
  const double spacing = kQueueSpacing * now.vehicle.scale();
  const bool is_vehicle = history.has_driven || user.kind != ObjectKind::kUnknown;
  // One who only pokes into the lane is in another queue, or waits for the vehicle.
  if (user.is_crosswise && user.across.distance(0.0) < now.vehicle.width &&
      std::abs(user.across.middle()) > 0.75 * now.vehicle.width)
    return false;
  if (!history.has_driven) {
    const double offset = middle_at(user.s.middle()) + user.across.middle();
    const Lane* lane = lane_under(now.route.section_at(user.s.middle()), offset);
    const double aside = std::abs(offset - (lane != nullptr ? lane->centre : 0.0));
    const bool is_car_sized = user.across.width() > 0.7 * now.vehicle.width;
    if (aside > 0.35 * now.vehicle.width || !(is_vehicle || is_car_sized)) return false;
  }
  // With nothing ahead to wait for, only a tight row that nobody was seen to join is a jam.
  const bool may_wait = history.has_driven || is_before_a_line(now.route, user.s, kInfinity);
  const double longest_gap = may_wait ? spacing : kJamSpacing * now.vehicle.scale();
  const auto holds_it_up = [&](const RoadUser& ahead) {
    return ahead.across.overlaps(user.across) && ahead.id != user.id &&
           Interval{0.0, longest_gap}.contains(ahead.s.low - user.s.high) &&
           (ahead.state == RoadUser::State::kQueueing ||
            (is_vehicle && ahead.state != RoadUser::State::kMoving));
  };
  // One who stands by themselves in the vehicle's own junction may well be waiting for the vehicle.
  const auto holds_both = [&](const Junction& each) {
    return each.s.contains(now.front()) && each.s.contains(user.s.middle());
  };
  return std::any_of(users_.data(), &user, holds_it_up) ||
         (is_before_a_line(now.route, user.s, spacing) &&
          std::ranges::none_of(now.route.junctions, holds_both));
}

/// Those ahead of `user` have been classified.
void RoadUsers::classify(const Situation& now, RoadUser& user) {
  using enum RoadUser::State;
  History& history = history_of(user.id, now.time);
  const double still_for = user.still_for = now.time - history.still_since;
  const bool is_traffic = user.kind != ObjectKind::kPedestrian && !history.is_barrier;
  if (is_traffic && std::abs(user.speed) < kDrivingSpeed * now.vehicle.scale() &&
      still_for < kLongestQueue && waits_in_turn(now, user, history))
    history.queued_at = now.time;
  if (is_traffic && now.time - history.queued_at < kStartUpTime) {
    user.state = kQueueing;
  } else if (still_for > 0.0) {
    user.state = is_traffic && history.has_driven && still_for < kLongestPause ? kPausing : kParked;
  }
}

}  // namespace wayfield
