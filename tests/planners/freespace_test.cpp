#include "wayfield/planners/freespace.hpp"

#include <gtest/gtest.h>

#include "planners/freespace/manoeuvre_planner.hpp"

#include "support/random.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::freespace {
namespace {

using testing::Random;

Vehicle parking_car() {
  Vehicle vehicle = Vehicle::preset("field-paper");
  vehicle.reverse_speed = 1.5;
  return vehicle;
}

Polygon block(Interval x, Interval y) {
  return {{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}};
}

ConvexPolygon hull(Polygon corners) { return ConvexPolygon::hull_of(corners); }

/// By the convex separation of the body and each obstacle, at ten moments in each step.
double least_gap(const FreespacePlan& plan, const Vehicle& vehicle,
                 const std::vector<Polygon>& obstacles) {
  double least = kInfinity;
  for (const Polygon& obstacle : obstacles) {
    const ConvexPolygon convex = hull(obstacle);
    for (const Trajectory& leg : plan.legs) {
      for (int i = 0; i * 0.1 * leg.step <= leg.duration(); ++i) {
        const Frame2 body = Frame2::at(leg.at(i * 0.1 * leg.step).pose());
        least = std::min(least, separation(vehicle.footprint().placed(body), convex).distance);
      }
    }
  }
  return least;
}

/// The legs join up, keep the limits, roll without slipping, and end at the goal.
void expect_drivable(const FreespacePlan& plan, const Vehicle& vehicle, const Pose2& start,
                     const GoalPose& goal) {
  ASSERT_EQ(plan.problem, "");
  VehicleState last{start.position, start.yaw};
  for (const Trajectory& leg : plan.legs) {
    EXPECT_EQ(leg.states.front().speed, 0.0);
    for (const VehicleState& next : leg.states) {
      const double way = 0.5 * leg.step * (last.speed + next.speed);
      const double turn = wrap_angle(next.yaw - last.yaw);
      const Vec2 axle = next.position - last.position -
                        vehicle.rear_axle * (direction(next.yaw) - direction(last.yaw));
      ASSERT_LT(norm(axle - way * direction(last.yaw + 0.5 * turn)), 0.006);
      ASSERT_NEAR(turn, way * std::tan(0.5 * (last.steer + next.steer)) / vehicle.wheelbase(),
                  0.003);
      ASSERT_GE(sign_of(leg.gear) * next.speed, 0.0);
      ASSERT_LE(-next.speed, vehicle.reverse_speed);
      ASSERT_LE(std::abs(next.steer), vehicle.max_steer);
      ASSERT_LE(std::abs(next.accel), vehicle.comfort_brake);
      ASSERT_LE(std::abs(next.steer - last.steer), 1.001 * vehicle.max_steer_rate * leg.step);
      last = next;
    }
  }
  EXPECT_TRUE(goal.met_by(last));
}

TEST(Shots, AllEndAtTheTarget) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const Pose2 from{random.point(3.0), random.uniform(-7.0, 7.0)};
    const Pose2 to = trial < 10 ? after(from, {0.3 * (trial % 2), trial - 5.0})
                                : Pose2{random.point(9.0), random.uniform(-4.0, 4.0)};
    for (const bool reverses : {false, true}) {
      const Shots shots(from, to, 0.3, reverses);
      ASSERT_FALSE(shots.all().empty());
      for (const Shots::Shot& shot : shots.all()) {
        Pose2 pose = from;
        for (const Arc& arc : shot) {
          pose = after(pose, arc);
          ASSERT_TRUE(reverses || arc.length >= 0.0);
        }
        ASSERT_LT(norm(pose.position - to.position) + std::abs(wrap_angle(pose.yaw - to.yaw)),
                  1e-5);
      }
    }
  }
}

TEST(Sweep, FindsTheContactThatSmallStepsFind) {
  constexpr double kStep = 0.004;
  const Chassis chassis({}, parking_car());
  Random random(2);
  int blocked = 0;
  for (int trial = 0; trial < 600; ++trial) {
    const Arc arc{trial % 5 == 0 ? 0.0 : random.uniform(-0.4, 0.4), random.uniform(-3.0, 3.0)};
    const Vec2 from = random.point(4.5);
    const Edge edge{{from, from + random.point(trial % 2 == 0 ? 4.0 : 0.2)},
                    random.uniform(0.0, 0.2)};
    const ConvexPolygon body = ConvexPolygon::rectangle(2.0 * (chassis.half.x + edge.margin),
                                                        2.0 * (chassis.half.y + edge.margin));
    const ConvexPolygon side = hull({edge.from, edge.to});
    const auto gap_after = [&](double way) {
      const Pose2 axle =
          after(chassis.axle_of({}), {arc.curvature, std::copysign(way, arc.length)});
      return separation(body.placed(chassis.body_at(axle)), side).distance;
    };
    ASSERT_EQ(gap_after(0.0) > 0.0, room_in(chassis.half, edge) > edge.margin);
    if (gap_after(0.0) <= 0.0) continue;
    double free = 0.0;
    while (free < std::abs(arc.length) && gap_after(free) > 0.0) free += kStep;
    Sweep sweep(chassis, arc);
    sweep.meet(edge);
    ASSERT_NEAR(sweep.free_length(), free, 1.01 * kStep) << trial;
    blocked += sweep.blocked() ? 1 : 0;
  }
  EXPECT_GT(blocked, 40);
}

TEST(Freespace, AStraightMoveTakesTheTimeOfItsLimits) {
  Vehicle vehicle = parking_car();
  vehicle.comfort_jerk = vehicle.max_jerk = 1000.0;
  const FreespacePlan plan = plan_freespace({.speed = 2.0, .accel = 1.0, .reserve = 0.0}, vehicle,
                                            {}, {}, {{{12.0, 0.0}}});
  ASSERT_EQ(plan.legs.size(), 1U);
  EXPECT_NEAR(plan.legs[0].duration(), 12.0 / 2.0 + 2.0 / 1.0, 0.15);
}

TEST(Freespace, PlansAmongRandomThingsCanBeDrivenAndKeepTheirMargin) {
  Random random(3);
  for (int trial = 0; trial < 24; ++trial) {
    SCOPED_TRACE(trial);
    Vehicle vehicle = parking_car();
    if (trial % 4 == 3) vehicle.reverse_speed = 0.0;
    const Pose2 start{random.point(10.0), random.uniform(-kPi, kPi)};
    const GoalPose goal{
        {random.point(10.0), random.uniform(-kPi, kPi)}, 0.02, trial % 6 == 5 ? kPi : 0.01};
    std::vector<Polygon> things;
    while (things.size() < 5) {
      const Vec2 place = random.point(12.0);
      const double room = vehicle.reverse_speed > 0.0 ? 4.5 : 9.0;
      if (std::min(norm(place - start.position), norm(place - goal.pose.position)) > room)
        things.push_back(
            {place + random.point(1.2), place + random.point(1.2), place + random.point(1.2)});
    }
    const FreespacePlan plan =
        plan_freespace({}, vehicle, FreeSpace::within({}, things), start, goal);
    expect_drivable(plan, vehicle, start, goal);
    EXPECT_GT(least_gap(plan, vehicle, things), 0.05);
  }
}

TEST(Freespace, ShuntsIntoASlotThatIsATenthLongerThanTheCar) {
  const Vehicle vehicle = parking_car();
  const double end = 0.56 * vehicle.length;
  const std::vector<Polygon> street{
      block({-20.0, -end}, {-1.0, 0.9}), block({end, 20.0}, {-1.0, 0.9}),
      block({-20.0, 20.0}, {-2.0, -1.2}), block({-20.0, 20.0}, {6.0, 7.0})};
  const Pose2 start{{0.0, 2.6}};
  const FreespacePlan plan =
      plan_freespace({.margin = 0.02}, vehicle, FreeSpace::within({}, street), start, {});
  expect_drivable(plan, vehicle, start, {});
  EXPECT_GT(plan.legs.size(), 6U);
  EXPECT_GT(least_gap(plan, vehicle, street), 0.005);
}

TEST(Freespace, CreepsThroughANarrowGate) {
  const Vehicle vehicle = parking_car();
  const double side = 0.5 * vehicle.width + 0.14;
  const std::vector<Polygon> gate{block({14.0, 15.0}, {side, 30.0}),
                                  block({14.0, 15.0}, {-30.0, -side})};
  const FreespacePlan plan =
      plan_freespace({}, vehicle, FreeSpace::within({}, gate), {}, {{{30.0, 0.0}}});
  Interval within = Interval::none();
  Interval overall = Interval::none();
  for (const VehicleState& state : plan.legs.at(0).states) {
    if (std::abs(state.position.x - 14.5) < 0.5 * vehicle.length) within.include(state.speed);
    overall.include(state.speed);
  }
  EXPECT_LT(within.high, 0.8);
  EXPECT_GT(overall.high, 1.9);
}

TEST(Freespace, ALineThatIsDrawnFromItsOtherSideIsRoundedWithoutAStop) {
  Vehicle vehicle = parking_car();
  vehicle.reverse_speed = 0.0;
  const GoalPose goal{{{13.0, -14.0}, -0.5 * kPi}};
  const Polyline line{{9.0, 1.5}, {13.2, -3.0}, {14.4, -9.0}};
  for (const Polyline& side : {line, Polyline(line.rbegin(), line.rend())}) {
    const FreespacePlan plan =
        plan_freespace({}, vehicle, {{side, {{5.0, -2.0}, {10.5, -7.0}}}}, {}, goal);
    expect_drivable(plan, vehicle, {}, goal);
    EXPECT_EQ(plan.legs.size(), 1U);
  }
}

TEST(Freespace, GoesFarAroundWhenTheWayLeadsThere) {
  const Vehicle vehicle = parking_car();
  const std::vector<Polygon> wall{block({5.0, 6.0}, {-60.0, 60.0})};
  const GoalPose goal{{{12.0, 0.0}}};
  expect_drivable(plan_freespace({}, vehicle, FreeSpace::within({}, wall), {}, goal), vehicle, {},
                  goal);
}

TEST(Freespace, SaysWhyThereIsNoWay) {
  const auto problem = [](const std::vector<Polygon>& obstacles, Pose2 goal, double reverse_speed) {
    Vehicle vehicle = parking_car();
    vehicle.reverse_speed = reverse_speed;
    const std::vector<Polygon> lane{block({-4.0, 16.0}, {-1.5, 1.5})};
    const FreespacePlan plan =
        plan_freespace({}, vehicle, FreeSpace::within(lane, obstacles), {}, {goal});
    EXPECT_EQ(plan.legs.empty(), !plan.problem.empty());
    return plan.problem;
  };
  EXPECT_EQ(problem({}, {{12.0, 0.0}}, 1.0), "");
  EXPECT_EQ(problem({}, {{15.0, 0.0}}, 1.0),
            "there is no way: the vehicle does not fit at the goal");
  EXPECT_EQ(problem({block({6.0, 6.01}, {0.0, 0.01})}, {{12.0, 0.0}}, 1.0),
            "there is no way to the goal");
  EXPECT_EQ(problem({}, {{-1.0, 0.0}}, 0.0), "there is no way to the goal without reversing");
  EXPECT_EQ(problem({}, {{30.0, 0.0}}, 1.0), "there is no way to the goal");
  EXPECT_NE(problem({}, {{12.0, 0.0}, kPi}, 1.0), "");
}

TEST(Freespace, AGoalThatTouchesSomethingIsMetWithinItsTolerance) {
  const Vehicle vehicle = parking_car();
  const std::vector<Polygon> wall{block({12.35, 13.0}, {-5.0, 5.0})};
  const GoalPose goal{{{10.0, 0.0}}, 0.3};
  const FreespacePlan plan = plan_freespace({}, vehicle, FreeSpace::within({}, wall), {}, goal);
  expect_drivable(plan, vehicle, {}, goal);
  EXPECT_GT(least_gap(plan, vehicle, wall), 0.05);
}

TEST(Freespace, RefusesBadInput) {
  const double nan = std::nan("");
  EXPECT_THROW(plan_freespace({}, {}, {}, {{nan, 0.0}}, {}), InputError);
  EXPECT_THROW(plan_freespace({}, {}, {}, {}, {{{}, nan}}), InputError);
  EXPECT_THROW(plan_freespace({}, {}, {}, {}, {.position_tolerance = 0.0}), InputError);
  EXPECT_THROW(plan_freespace({.margin = -1.0}, {}, {}, {}, {}), InputError);
}

}  // namespace
}  // namespace wayfield::freespace
