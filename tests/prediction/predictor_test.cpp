#include "wayfield/prediction/predictor.hpp"

#include <gtest/gtest.h>

#include <functional>

#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/lanelets.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

using namespace testing;

Object car(Pose2 pose, double speed, int id = 1) {
  return {.id = id,
          .kind = ObjectKind::kVehicle,
          .pose = pose,
          .shape = ConvexPolygon::rectangle(4.5, 1.8),
          .velocity = speed * direction(pose.yaw)};
}

Forecast first_forecast(const std::vector<Object>& objects, std::vector<Lanelet> lanelets,
                        PredictorKind kind = PredictorKind::kLane) {
  return Predictor(kind, map_of(std::move(lanelets))).predict(10.0, objects, Route(), 0.0)[0];
}

TEST(Predictor, OnlyRecordedReadsTheFuture) {
  const std::array<TimedPose, 2> future{{{12.0, {{20.0, 0.0}}}, {14.0, {{20.0, 8.0}}}}};
  Object object = car({{20.0, 0.0}}, 5.0);
  object.future = future;
  for (const PredictorKind kind : {PredictorKind::kConstant, PredictorKind::kLane}) {
    EXPECT_LT(norm(first_forecast({object}, fork_lanelets(12.0), kind).frame_at(3.0).origin -
                   Vec2{35.0, 0.0}),
              1e-3);
  }
  const Forecast replayed = first_forecast({object}, fork_lanelets(12.0), PredictorKind::kRecorded);
  EXPECT_LT(norm(replayed.frame_at(3.0).origin - Vec2{20.0, 4.0}), 1e-9);
  EXPECT_NEAR(replayed.present.low, 2.0, 1e-5);
  EXPECT_NEAR(replayed.present.high, 4.0, 1e-5);
}

TEST(Predictor, StandingCarStaysAndBrakingCarDoesNotReverse) {
  Object object = car({{20.0, 0.0}}, 0.05);
  object.accel = 2.0;
  EXPECT_FALSE(first_forecast({object}, fork_lanelets(12.0)).moves());
  object.velocity = {3.0, 0.0};
  object.accel = -6.0;
  const Forecast braking = first_forecast({object}, fork_lanelets(12.0));
  for (int i = 0; i < 90; ++i) EXPECT_GE(braking.velocity_at(0.1 * i).x, 0.0);
  EXPECT_NEAR(braking.frame_at(8.0).origin.x, 21.0, 0.5);
}

TEST(Predictor, GoesStraightAtAForkUnlessItHasBegunToTurn) {
  EXPECT_NEAR(first_forecast({car({{40.0, 0.0}}, 8.0)}, fork_lanelets(12.0)).frame_at(4.0).origin.y,
              0.0, 0.01);
  Object turning = car({{52.0, 0.17}, 2.0 / 12.0}, 6.0);
  turning.yaw_rate = 0.5;
  const Forecast forecast = first_forecast({turning}, fork_lanelets(12.0));
  EXPECT_NEAR(norm(forecast.frame_at(1.5).origin - Vec2{50.0, 12.0}), 12.0, 0.1);
  EXPECT_NEAR(forecast.frame_at(5.0).origin.x, 62.0, 0.1);
  EXPECT_NEAR(forecast.frame_at(5.0).axis.y, 1.0, 1e-3);
}

TEST(Predictor, SlowsForABend) {
  std::vector<Lanelet> lanelets = fork_lanelets(8.0);
  lanelets[0].successors = {1};
  EXPECT_LT(norm(first_forecast({car({{5.0, 0.0}}, 14.0)}, lanelets).velocity_at(4.5)), 10.0);
}

TEST(Predictor, LaneChangeEndsInTheNextLaneAndWanderingDoesNot) {
  EXPECT_NEAR(first_forecast({car({{20.0, 0.8}, 0.08}, 15.0)}, parallel_lanelets(3, 300.0))
                  .frame_at(8.0)
                  .origin.y,
              kLaneWidth, 0.15);
  EXPECT_NEAR(first_forecast({car({{20.0, 0.2}, 0.02}, 15.0)}, parallel_lanelets(3, 300.0))
                  .frame_at(8.0)
                  .origin.y,
              0.2, 0.15);
}

TEST(Predictor, ASlowCarsLaneChangeIsSeenFromItsSlant) {
  const auto offset_at_the_end = [](double yaw) {
    return first_forecast({car({{20.0, 0.4}, yaw}, 2.5)}, parallel_lanelets(3, 300.0))
        .frame_at(8.0)
        .origin.y;
  };
  EXPECT_GT(offset_at_the_end(0.26), 0.75 * kLaneWidth);
  EXPECT_LT(offset_at_the_end(0.13), 0.25 * kLaneWidth);
}

TEST(Predictor, QueuesBehindAStandingCarInItsOwnLaneOnly) {
  const auto end_with_car_at = [](double y) {
    return first_forecast({car({{10.0, 0.0}}, 10.0), car({{50.0, y}}, 0.0, 2)},
                          parallel_lanelets(2, 200.0))
        .frame_at(8.0)
        .origin.x;
  };
  EXPECT_NEAR(end_with_car_at(0.0), 41.0, 4.5);
  EXPECT_NEAR(end_with_car_at(kLaneWidth), 90.0, 0.01);
}

TEST(Predictor, PedestriansAndCrossingCarsKeepTheirVelocity) {
  Object walker = car({{20.0, 0.0}, 0.3}, 1.5);
  walker.kind = ObjectKind::kPedestrian;
  for (const Object& object :
       {walker, car({{20.0, 0.0}, 1.5}, 5.0), car({{20.0, -9.0}, 0.1}, 5.0)}) {
    EXPECT_LT(norm(first_forecast({object}, fork_lanelets(12.0)).frame_at(4.0).origin -
                   object.pose.position - 4.0 * object.velocity),
              1e-9);
  }
}

TEST(Predictor, WithoutAMapFollowsTheRouteBothWays) {
  Polyline arc;
  for (int i = 0; i < 60; ++i) arc.push_back(50.0 * direction(0.05 * i));
  const Route route(arc, RoadSection::with_lanes(2, kLaneWidth));
  const std::vector objects{car({50.0 * direction(0.5), 0.5 + 0.5 * kPi}, 8.0),
                            car({46.5 * direction(2.0), 2.0 - 0.5 * kPi}, 8.0, 2)};
  Predictor predictor(PredictorKind::kLane, nullptr);
  const std::span<const Forecast> forecasts = predictor.predict(0.0, objects, route, 10.0);
  EXPECT_LT(norm(forecasts[0].frame_at(5.0).origin - 50.0 * direction(0.5 + 40.0 / 50.0)), 0.1);
  EXPECT_LT(norm(forecasts[1].frame_at(5.0).origin - 46.5 * direction(2.0 - 40.0 / 46.5)), 0.1);
}

TEST(Predictor, InACrowdKeepsTheNearestWithoutAllocatingOrJumping) {
  Random random(1);
  std::vector<Object> objects;
  for (int i = 0; i < 900; ++i) {
    objects.push_back(
        car({{random.uniform(20.0, 70.0), random.uniform(-2.0, 12.0)}, random.uniform(-0.5, 1.5)},
            random.uniform(0.0, 15.0), i));
    objects.back().accel = random.uniform(-5.0, 3.0);
  }
  objects.push_back(car({{3.0, 0.0}}, 0.0, 900));
  Predictor predictor(PredictorKind::kLane, map_of(fork_lanelets(12.0)));
  const Route route;
  std::span<const Forecast> forecasts;
  EXPECT_EQ(allocations_in([&] { forecasts = predictor.predict(0.0, objects, route, 0.0); }), 0U);
  ASSERT_EQ(forecasts.size(), Predictor::kMaxObjects);
  EXPECT_EQ(forecasts.back().id, 900);
  for (const Forecast& forecast : forecasts) {
    ASSERT_EQ(forecast.frames[0].origin, objects[forecast.id].pose.position);
    for (int i = 1; i < forecast.frame_count; ++i) {
      ASSERT_LT(norm(forecast.frames[i].origin - forecast.frames[i - 1].origin), 2.6);
      ASSERT_NEAR(norm(forecast.frames[i].axis), 1.0, 0.01);
    }
  }
}

/// The first object's forecast at time 0, after `seconds` of cycles with `objects_at(time)`.
Forecast watched(const std::function<std::vector<Object>(double)>& objects_at, double seconds = 3.0,
                 double period = 0.1) {
  Predictor predictor(PredictorKind::kLstm, nullptr);
  const Route route;
  for (auto left = std::lround(seconds / period); left > 0; --left) {
    const double time = -period * static_cast<double>(left);
    predictor.predict(100.0 + time, objects_at(time), route, 0.0);
  }
  return predictor.predict(100.0, objects_at(0.0), route, 0.0)[0];
}

/// At the origin at time 0, at 8 m/s round a bend of 40 m.
std::vector<Object> cornering(double time) {
  const double yaw = 0.2 * time;
  return {car({{40.0 * std::sin(yaw), 40.0 - 40.0 * std::cos(yaw)}, yaw}, 8.0)};
}

std::vector<Object> cruising(double time) { return {car({{10.0 * time, 0.0}}, 10.0)}; }

double apart(const Forecast& a, const Forecast& b) {
  return norm(a.frame_at(3.0).origin - b.frame_at(3.0).origin);
}

TEST(LstmPredictor, CarriesOnCruisingTurningAndBraking) {
  const Forecast straight = watched(cruising);
  EXPECT_EQ(straight.frame_count, Forecast::kMaxFrames);
  EXPECT_LT(norm(straight.frame_at(3.0).origin - Vec2{30.0, 0.0}), 1.5);
  EXPECT_LT(norm(watched(cruising, 0.0).frame_at(3.0).origin - Vec2{30.0, 0.0}), 2.0);

  const Frame2 turned = watched(cornering).frame_at(3.0);  // Constant velocity is 7.1 m off.
  EXPECT_LT(norm(turned.origin - cornering(3.0)[0].pose.position), 3.5);
  EXPECT_NEAR(angle_of(turned.axis), 0.6, 0.35);

  const Forecast braking = watched([](double time) {  // Stops after 4 m.
    return std::vector{car({{4.0 * time - time * time, 0.0}}, 4.0 - 2.0 * time)};
  });
  EXPECT_NEAR(braking.frame_at(3.0).origin.x, 4.0, 3.0);
  for (int i = 0; i < 90; ++i) EXPECT_GE(braking.velocity_at(0.1 * i).x, 0.0);

  const Forecast queueing = watched([](double time) {
    return std::vector{cruising(time)[0], car({{25.0, 0.0}}, 0.0, 2)};
  });
  EXPECT_LT(queueing.frame_at(3.0).origin.x, straight.frame_at(3.0).origin.x - 3.0);
}

TEST(LstmPredictor, ParkedCarsStayAndPeopleKeepTheirVelocity) {
  EXPECT_FALSE(watched([](double) { return std::vector{car({}, 0.05)}; }).moves());
  Random random(2);
  for (int i = 0; i < 20; ++i) {
    const Forecast jittering = watched([&](double) {
      Object parked = car({{}, 1.0}, 0.0);
      parked.velocity = random.point(0.3);
      return std::vector{parked};
    });
    EXPECT_LT(norm(jittering.frame_at(3.0).origin), 0.2);
    EXPECT_NEAR(angle_of(jittering.frame_at(3.0).axis), 1.0, 0.05);
  }
  const Forecast walking = watched([](double time) {
    Object person = car({{1.5 * time, 0.0}}, 1.5);
    person.kind = ObjectKind::kPedestrian;
    return std::vector{person};
  });
  EXPECT_NEAR(walking.frame_at(8.0).origin.x, 12.0, 1e-9);
}

TEST(LstmPredictor, KeepsEachObjectsPastAtAnyPeriod) {
  const Forecast usual = watched(cornering);
  for (const double period : {0.005, 0.033, 0.25}) {
    EXPECT_LT(apart(watched(cornering, 3.0, period), usual), 0.1) << period;
  }
  EXPECT_LT(apart(watched(cornering, 3.0, 1.0), usual), 1.5);

  // Another object has the same id, their order changes, and one cycle misses both.
  const Forecast confused = watched([](double time) {
    std::vector objects{cornering(time)[0], car({{-5.0 * time, 30.0}, kPi}, 5.0)};
    if (std::lround(10.0 * time) % 2 != 0) std::swap(objects[0], objects[1]);
    if (std::lround(10.0 * time) == -7) objects.clear();
    return objects;
  });
  EXPECT_LT(apart(confused, usual), 0.05);

  // An id that comes back elsewhere, or after a long time, has no past.
  const Forecast fresh = watched(cornering, 0.0);
  EXPECT_GT(apart(fresh, usual), 2.0);
  EXPECT_EQ(apart(fresh, watched([](double time) {
                    return time < 0.0 ? cruising(time + 5.0) : cornering(time);
                  })),
            0.0);
  EXPECT_EQ(apart(fresh, watched(cornering, 4.0, 2.0)), 0.0);
  const Forecast told = watched(
      [](double time) {
        std::vector<Object> objects = cornering(time);
        objects[0].yaw_rate = 0.2;
        return objects;
      },
      0.0);
  EXPECT_LT(apart(told, usual), 0.7 * apart(fresh, usual));
}

TEST(LstmPredictor, OnALaneItKeepsToItsBend) {
  Polyline arc;
  for (int i = -5; i <= 40; ++i)
    arc.push_back({40.0 * std::sin(0.04 * i), 40.0 - 40.0 * std::cos(0.04 * i)});
  const Route route(arc, RoadSection::with_lanes(1, 3.5));
  const auto astray = [&](bool lanes) {
    Predictor predictor(PredictorKind::kLstm, nullptr, {.lanes = lanes});
    const Vec2 end =
        predictor.predict(0.0, std::array{car({}, 8.0)}, route, 0.0)[0].frame_at(3.0).origin;
    return std::abs(norm(end - Vec2{0.0, 40.0}) - 40.0);
  };
  EXPECT_LT(astray(true), 0.3);
  EXPECT_GT(astray(false), 3.0);
}

TEST(LstmPredictor, InAChangingCrowdStaysFiniteWithoutAllocating) {
  Random random(3);
  Predictor predictor(PredictorKind::kLstm, nullptr);
  const Route route;
  for (const double now : {0.0, 0.1, 0.1, 0.2, -5.0}) {
    std::vector<Object> objects(600);
    for (Object& object : objects) {
      object = car({random.point(60.0), random.uniform(-3, 3)}, random.uniform(0, 60),
                   random.integer(0, 2000));
    }
    std::span<const Forecast> forecasts;
    EXPECT_EQ(allocations_in([&] { forecasts = predictor.predict(now, objects, route, 0.0); }), 0U);
    for (const Forecast& forecast : forecasts)
      ASSERT_LT(norm(forecast.frame_at(8.0).origin), 800.0);
  }
  EXPECT_EQ(error_of([] { Predictor(PredictorKind::kLane, nullptr, {"mine"}); }),
            "lstm.weights: mine is not loaded; call load_models first");
}

}  // namespace
}  // namespace wayfield
