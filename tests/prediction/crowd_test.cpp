#include <gtest/gtest.h>

#include "support/allocations.hpp"
#include "support/random.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield::testing {
namespace {

Object thing_at(int id, Vec2 place, Vec2 velocity = {}) {
  return {.id = id,
          .pose = {place, 0.3 * id},
          .shape = ConvexPolygon::rectangle(0.8, 0.5),
          .velocity = velocity};
}

bool is_covered(std::span<const Forecast> forecasts, const ConvexPolygon& outline, double time) {
  return std::ranges::any_of(forecasts, [&](const Forecast& forecast) {
    const ConvexPolygon cover = forecast.outline_at(time);
    return forecast.present.contains(time) &&
           std::ranges::all_of(outline, [&](Vec2 corner) { return cover.distance(corner) < 1e-6; });
  });
}

TEST(Crowd, WhatIsInTheLaneKeepsItsForecastAndTheRestLeaveTheLaneFree) {
  Random random(1);
  std::vector<Object> objects;
  objects.reserve(3001);
  for (int i = 0; i < 3000; ++i)
    objects.push_back(
        thing_at(i, {random.uniform(0.0, 80.0), (i % 2 == 0 ? 1 : -1) * random.uniform(4.0, 9.0)}));
  objects.push_back(thing_at(3000, {120.0, 0.5}));
  Predictor predictor(PredictorKind::kLane, nullptr);
  const Route route(Polyline{{0.0, 0.0}, {300.0, 0.0}}, {});
  std::span<const Forecast> forecasts;
  EXPECT_EQ(allocations_in([&] { forecasts = predictor.predict(0.0, objects, route, 0.0); }), 0U);
  EXPECT_GT(predictor.merged(), objects.size() - Predictor::kMaxObjects);
  EXPECT_EQ(forecasts.back().id, 3000);
  EXPECT_DOUBLE_EQ(forecasts.back().shape.area(), 0.4);
  for (const Forecast& forecast : forecasts.first(forecasts.size() - 1)) {
    for (const Vec2 corner : forecast.outline_at(0.0)) ASSERT_GT(std::abs(corner.y), 3.5);
  }
  predictor.predict(0.0, std::span(objects).first(Predictor::kMaxObjects), route, 0.0);
  EXPECT_EQ(predictor.merged(), 0U);
}

TEST(Crowd, NoObjectIsLostAtAnyTime) {
  Random random(2);
  std::vector<Object> objects;
  std::vector<std::array<TimedPose, 2>> futures(900);
  for (int i = 0; i < 900; ++i) {
    Object& object = objects.emplace_back(thing_at(
        i, random.point(150.0), i % 3 == 0 ? Vec2{} : random.point(9.0) + Vec2{10.0, 0.0}));
    const auto at = [&](double time) {
      return TimedPose{time, {object.pose.position + time * object.velocity, object.pose.yaw}};
    };
    futures[i] = {at(i % 4), at(8.0)};
    if (i % 5 == 0) object.future = futures[i];
  }
  Predictor predictor(PredictorKind::kRecorded, nullptr);
  const Route route(Polyline{{0.0, 0.0}, {60.0, 20.0}, {80.0, 90.0}}, {});
  const std::span<const Forecast> forecasts = predictor.predict(0.0, objects, route, 10.0);
  EXPECT_LE(forecasts.size(), Predictor::kMaxObjects);
  for (Object object : objects) {
    const double time = 3.0 + object.id % 6;
    object.pose.position += time * object.velocity;
    ASSERT_TRUE(is_covered(forecasts, object.outline(), time)) << object.id;
  }
}

}  // namespace
}  // namespace wayfield::testing
