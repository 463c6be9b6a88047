#include "planners/auto/speed/speed_smoother.hpp"

namespace wayfield::autoplan {
namespace {

// The QP's variables are changes from the searched course. Its costs are per second.
enum Quantity { kPlace, kPace, kPush, kIdleState, kJolt, kIdleInput };

// Per second and squared m/s^3. It is what the search charges for a change over half a second.
constexpr double kSmoothJerkCost = 0.5 * kJerkCost;
constexpr double kElbowRoom = 1e-3;  // Keeps a pair of bounds apart.

template <class Stage>
void keep_within(Stage& stage, Quantity quantity, double searched, Interval range) {
  stage.lower[quantity] =
      std::max(stage.lower[quantity], std::min(range.low - searched, -kElbowRoom));
  stage.upper[quantity] =
      std::min(stage.upper[quantity], std::max(range.high - searched, kElbowRoom));
}

template <class Stage>
void add_square(Stage& stage, Quantity quantity, double weight, double value) {
  stage.hessian[quantity][quantity] += 2.0 * weight;
  stage.gradient[quantity] += 2.0 * weight * value;
}

}  // namespace

SpeedSmoother::SpeedSmoother(const Vehicle& vehicle) : vehicle_(vehicle), solution_(kMoments + 1) {}

void SpeedSmoother::smooth(const SpeedTrials::Ground& ground, std::span<const Moment> moments,
                           const Goal& goal, double goal_time, Course& course) {
  if (course.back().s == course[1].s) return;
  constexpr double kDt = kMomentStep;
  for (int k = 0; k <= kMoments; ++k) {
    Problem::Stage& stage = problem_.stages[k];
    const Motion& motion = course[k];
    const double per_metre = ground.map.station(ground.road.station_at(motion.s)).per_metre;
    stage.dynamics[kPlace] = {1.0, per_metre * kDt, per_metre * kDt * kDt / 2, 0.0,
                              per_metre * kDt * kDt * kDt / 4};
    stage.dynamics[kPace] = {0.0, 1.0, kDt, 0.0, kDt * kDt / 2};
    stage.dynamics[kPush] = {0.0, 0.0, 1.0, 0.0, kDt};
    stage.hessian = {};
    stage.gradient = {};
    stage.lower.fill(-kInfinity);
    stage.upper.fill(kInfinity);
    add_square(stage, kIdleInput, 1.0, 0.0);
    if (k < kMoments) {
      const double jerk = (course[k + 1].accel - motion.accel) / kDt;
      add_square(stage, kJolt, kSmoothJerkCost, jerk);
      keep_within(stage, kJolt, jerk, {-vehicle_.comfort_jerk, vehicle_.comfort_jerk});
    }
    if (k == 0) continue;
    prefer(ground, moments[k], motion, stage);
    confine(ground, moments[k], motion, stage);
    if (const double early = goal_time - k * kDt; std::abs(early) < 0.75 * kDt) {
      keep_within(stage, kPlace, motion.s + early * motion.speed, goal.s);
      keep_within(stage, kPace, motion.speed + early * motion.accel, goal.speed);
    }
  }

  const QpResult result =
      solver_.solve(problem_, solution_, {.max_iterations = 20, .tolerance = 1e-3});
  if (result.status != QpStatus::kSolved) return;
  for (int k = 1; k <= kMoments; ++k) {
    const Problem::Vector& change = solution_[k].z;
    course[k] = {course[k].s + change[kPlace], std::max(course[k].speed + change[kPace], 0.0),
                 course[k].accel + change[kPush]};
  }
}

/// Each of the search's costs, as the parabola that has its slope at `motion`.
void SpeedSmoother::prefer(const SpeedTrials::Ground& ground, const Moment& moment,
                           const Motion& motion, Problem::Stage& stage) const {
  const RoadTable& road = ground.road;
  const double place = std::clamp((motion.s - road.start) / road.spacing, 0.0, road.count - 1.001);
  const PathMap::Station& behind = ground.map.station(static_cast<int>(place));
  const PathMap::Station& ahead = ground.map.station(static_cast<int>(place) + 1);
  const double share = place - std::floor(place);
  const double cornering = behind.curvature * square(motion.speed) / vehicle_.comfort_lateral;
  add_square(stage, kPush, accel_price(motion.accel, cornering), motion.accel);

  const Pacing pacing(mix(behind.free_speed, ahead.free_speed, share),
                      mix(behind.wish, ahead.wish, share), ground.map.station(0).free_speed,
                      moment.speeds.low, moment.speeds.high);
  const double lag = pacing.wish - motion.speed;
  constexpr double kNudge = 0.05;  // m/s
  const auto cost_at = [&](double speed) {
    return pacing.cost(speed, ground.map.halts() ? 1.0F : 0.0F);
  };
  const double pull =
      (cost_at(motion.speed - kNudge) - cost_at(motion.speed + kNudge)) / (2.0 * kNudge);
  add_square(stage, kPace,
             lag > kNudge ? std::min<double>(0.5 * pull / lag, kOverspeedCost) : kOverspeedCost,
             -lag);

  if (moment.traffic == nullptr) return;
  const int i = std::clamp(road.station_at(motion.s), 1, road.count - 2);
  add_square(stage, kPace, moment.traffic->caution[i], motion.speed);
  const auto nearness = [&](int station) {
    return moment.traffic->nearness[station] +
           moment.traffic->caution[station] * square(motion.speed);
  };
  const double bend =
      std::max(nearness(i + 1) - 2.0 * nearness(i) + nearness(i - 1), 0.0) / square(road.spacing);
  stage.hessian[kPlace][kPlace] += bend;
  stage.gradient[kPlace] +=
      (nearness(i + 1) - nearness(i - 1)) / (2.0 * road.spacing) + bend * (motion.s - road.s_of(i));
}

void SpeedSmoother::confine(const SpeedTrials::Ground& ground, const Moment& moment,
                            const Motion& motion, Problem::Stage& stage) const {
  const PathMap::Station& here = ground.map.station(ground.road.station_at(motion.s));
  const double cornering = std::sqrt(vehicle_.comfort_lateral / (here.curvature + 1e-9));
  const Interval possible = vehicle_.accel_range(motion.speed);
  keep_within(stage, kPlace, motion.s, clear_stretch(ground, moment.traffic, motion.s));
  keep_within(stage, kPace, motion.speed,
              {0.0, std::min({std::max<double>(here.limit, moment.excused) + 0.1, cornering,
                              double{here.top_speed}})});
  keep_within(stage, kPush, motion.accel,
              possible.intersection({-vehicle_.comfort_brake, vehicle_.comfort_accel}));
}

/// The places about `s` that come no nearer to contact, and are not worth stopping short of.
Interval SpeedSmoother::clear_stretch(const SpeedTrials::Ground& ground, const Prices* traffic,
                                      double s) const {
  const RoadTable& road = ground.road;
  const int here = road.station_at(s);
  const auto barred = [&](int i) {
    const float toll = ground.map.station(i).toll - ground.map.station(here).toll;
    return toll > kProgressCost * reach() ||
           (traffic != nullptr && traffic->contact[i] > traffic->contact[here]);
  };
  Interval stretch = Interval{s, s}.grown(reach());
  for (int i = here + 1; i <= road.station_at(stretch.high); ++i) {
    if (barred(i)) stretch.high = road.s_of(i - 1);
  }
  for (int i = here - 1; i >= road.station_at(stretch.low); --i) {
    if (barred(i)) stretch.low = road.s_of(i + 1);
  }
  stretch.high = std::min(stretch.high, ground.map.halt());
  return stretch;
}

}  // namespace wayfield::autoplan
