#include "wayfield/prediction/predictor.hpp"

#include <gtest/gtest.h>

#include "support/allocations.hpp"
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

}  // namespace
}  // namespace wayfield
