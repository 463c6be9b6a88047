#include <gtest/gtest.h>

#include "localization/cost.hpp"
#include "localization/sample.hpp"
#include "localization/towns.hpp"
#include "sim/lidar.hpp"
#include "support/allocations.hpp"

namespace wayfield::testing {
namespace {

double distance_from(const Fix& fix, const Pose3& truth) {
  return norm(fix.map_from_vehicle.position - truth.position);
}

double sigma_of(const Fix& fix, int axis) { return std::sqrt(fix.covariance[7 * axis]); }

TEST(Motion, TurnsAndInversesUndoThemselves) {
  Random random(1);
  for (int i = 0; i < 50; ++i) {
    const Vec3 turn{random.uniform(-1.5, 1.5), random.uniform(-1.5, 1.5),
                    random.uniform(-1.5, 1.5)};
    EXPECT_LT(norm(turn_of(rotation_by(turn)) - turn), 1e-12);
    const Pose3 pose = Pose3::from_angles({1.0, 2.0, 3.0}, turn.x, turn.y, turn.z);
    const Pose3 stepwise = rotation_by({0.0, 0.0, turn.z}) * rotation_by({0.0, turn.y, 0.0}) *
                           rotation_by({turn.x, 0.0, 0.0});
    EXPECT_LT(norm(turn_of(inverse(pose) * stepwise)), 1e-12);
    EXPECT_LT(norm((inverse(pose) * pose).position), 1e-12);
  }
}

TEST(Ndt, EigenpairsRebuildTheirMatrix) {
  Random random(2);
  for (int trial = 0; trial < 50; ++trial) {
    ndt::Matrix<6> matrix;
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j <= i; ++j) matrix[i][j] = matrix[j][i] = random.normal();
    }
    const auto pairs = ndt::eigenpairs<6>(matrix);
    EXPECT_TRUE(std::ranges::is_sorted(pairs, {}, &ndt::Eigenpair<6>::value));
    for (int i = 0; i < 36; ++i) {
      double sum = 0.0;
      for (const auto& pair : pairs) sum += pair.value * pair.vector[i / 6] * pair.vector[i % 6];
      EXPECT_NEAR(sum, matrix[i / 6][i % 6], 2e-3);
    }
  }
}

TEST(Ndt, TheGradientMatchesFiniteDifferences) {
  World world(town(1));
  const ndt::Map map(world.map({0.0, 8.0}), 1.0);
  ndt::Sample sample(1.0);
  sample.draw_from(world.scan({{3.0, 0.5}, 0.4}));
  const Pose3 pose = Pose3::from_angles({3.1, 0.45, 0.05}, 0.01, -0.01, 0.41);
  for (const ndt::Grid& grid : map.grids) {
    const auto cost_at = [&](const ndt::Nudge& nudge) {
      return ndt::cost_of({grid, sample.points(500), 20.0, ndt::nudged(pose, nudge, 20.0)});
    };
    const ndt::Nudge gradient = cost_at({}).gradient;
    for (int i = 0; i < 6; ++i) {
      ndt::Nudge ahead{};
      ndt::Nudge back{};
      back[i] = -(ahead[i] = 1e-7);
      EXPECT_NEAR((cost_at(ahead).value - cost_at(back).value) / 2e-7, gradient[i], 1e-3);
      EXPECT_GT(std::abs(gradient[i]), 1e-2);
    }
  }
}

TEST(Localizer, FindsThePoseOnASlopeAtUtmCoordinatesWithoutAllocating) {
  constexpr Vec3 kUtm{512345.6, 5412345.7, 310.2};
  World world(town(2), {{{5.0, 0.0}, {30.0, 2.0}}, {}});
  Localizer localizer(world.map({-8.0, 40.0}, kUtm));
  Random random(3);
  for (int i = 0; i < 20; ++i) {
    const Pose2 pose{{random.uniform(0.0, 35.0), random.uniform(-3.0, 3.0)},
                     random.uniform(-3.0, 3.0)};
    const Pose3 truth = Pose3{kUtm} * world.truth(pose);
    const double far = i < 10 ? 1.0 : 7.0;
    const Pose3 guess = truth * lifted({random.point(far), far * random.uniform(-0.08, 0.08)}, 0.3);
    const auto scan = world.scan(pose);
    Fix fix;
    EXPECT_EQ(allocations_in([&] { fix = localizer.align(scan, guess); }), 0U);
    ASSERT_TRUE(fix.converged) << i << reason_for(fix.match);
    EXPECT_LT(distance_from(fix, truth), 0.02);
    EXPECT_LT(norm(turn_of(inverse(truth) * fix.map_from_vehicle)), 0.002);
    const Vec3 error = fix.map_from_vehicle.position - truth.position;
    EXPECT_LT(std::abs(error.x), 4.0 * sigma_of(fix, 0));
    EXPECT_LT(std::abs(error.y), 4.0 * sigma_of(fix, 1));
    EXPECT_LT(sigma_of(fix, 0), 0.03);
  }
}

TEST(Localizer, NeverTrustsAWrongPoseOrAnotherStreet) {
  World world(town(4));
  Localizer localizer(world.map());
  Random random(5);
  int refused = 0;
  for (unsigned i = 0; i < 24; ++i) {
    const Pose2 pose{{random.uniform(0.0, 30.0), 0.0}};
    const Pose3 guess = lifted({pose.position + random.point(25.0), random.uniform(-3.2, 3.2)});
    const Fix fix = localizer.align(world.scan(pose), guess);
    EXPECT_TRUE(!fix.converged || distance_from(fix, lifted(pose)) < 0.02) << i;
    refused += fix.converged ? 0 : 1;
    EXPECT_EQ(localizer.align(World(town(10 + i)).scan(pose), lifted(pose)).match, Match::kMismatch)
        << i;
  }
  EXPECT_GT(refused, 12);
}

TEST(Localizer, RefusesEmptyScansAndWildGuesses) {
  World world(town(6));
  Localizer localizer(world.map({0.0, 0.0}));
  const float nan = std::nanf("");
  Cloud blank{std::vector<Point>(5000)};
  blank.points.insert(blank.points.end(), 5000, {nan, 1e30F, 1.0F});
  EXPECT_EQ(localizer.align({}, {}).match, Match::kNoPoints);
  EXPECT_EQ(localizer.align(std::array{blank.view({})}, {}).match, Match::kNoPoints);
  for (const double x : {500.0, -3e7, 1e300, 1.0 * nan}) {
    const Fix& fix = localizer.align(world.scan({}), {{x, 0.0, 0.0}});
    EXPECT_EQ(fix.match, Match::kOffMap) << x;
    EXPECT_GT(sigma_of(fix, 0), 10.0);
  }
  EXPECT_EQ(Localizer(blank).align(world.scan({}), {}).match, Match::kOffMap);
}

TEST(Localizer, ACorridorHoldsThePoseOnlyAcrossItself) {
  for (int i = 0; i < 12; ++i) {
    SCOPED_TRACE(i);
    const double yaw = 0.13 * i;
    const double side = std::array{4.3, 2.5, 8.0}[i % 3];
    const Frame2 hall = Frame2::at({{}, yaw});
    World world({block_at(hall.to_world({0.0, side}), {600.0, 1.0}, 4.0, 0.0, yaw),
                 block_at(hall.to_world({0.0, -side - 0.8}), {600.0, 1.0}, 4.0, 0.0, yaw)});
    Localizer localizer(world.map({0.0, 0.0}));
    const Fix& fix = localizer.align(world.scan({hall.to_world({0.7, 0.0}), yaw}),
                                     lifted({hall.to_world({1.5, 0.4}), yaw + 0.02}));
    EXPECT_EQ(fix.match, Match::kDegenerate);
    const Vec2 found = hall.to_local(flattened(fix.map_from_vehicle).position);
    EXPECT_NEAR(found.x, 1.5, 0.05);
    EXPECT_NEAR(found.y, 0.0, 0.02);
    const auto sigma_along = [&](Vec2 way) {
      const auto& c = fix.covariance;
      return std::sqrt(way.x * way.x * c[0] + 2.0 * way.x * way.y * c[1] + way.y * way.y * c[7]);
    };
    EXPECT_GT(sigma_along(hall.axis), 10.0);
    EXPECT_LT(sigma_along(left_of(hall.axis)), 0.1 * sigma_along(hall.axis));
  }
}

TEST(ScanOdometry, BetweenGuardrailsSaysThatTheWayAlongThemIsNotObserved) {
  for (int i = 0; i < 6; ++i) {
    SCOPED_TRACE(i);
    const double yaw = 0.2 * i;
    const double bottom = i % 2 == 0 ? 0.0 : 0.45;
    const Frame2 road = Frame2::at({{}, yaw});
    World world({block_at(road.to_world({0.0, 2.5 + i}), {600.0, 0.1}, 0.8, bottom, yaw),
                 block_at(road.to_world({0.0, -4.0}), {600.0, 0.1}, 0.8, bottom, yaw)});
    ScanOdometry odometry;
    odometry.update(0.0, world.scan({}));
    const Fix fix = odometry.update(0.1, world.scan({road.to_world({2.0, 0.0})}));
    EXPECT_EQ(fix.match, Match::kDegenerate);
    EXPECT_GT(std::abs(dot(Vec2{fix.unobserved.x, fix.unobserved.y}, road.axis)), 0.99);
  }
}

TEST(ScanOdometry, RowsOfParkedCarsAreNoGuardrails) {
  std::vector<Solid> cars;
  cars.reserve(24);
  for (int i = -12; i < 12; ++i)
    cars.push_back(block_at({7.0 * i + 0.5 * (i * i % 3), i % 2 == 0 ? 6.0 : -6.5}, {4.5, 1.8}));
  World world(cars);
  ScanOdometry odometry;
  odometry.update(0.0, world.scan({}));
  const Fix fix = odometry.update(0.1, world.scan({{0.5, 0.0}}));
  EXPECT_TRUE(fix.converged);
  EXPECT_NEAR(fix.map_from_vehicle.position.x, 0.5, 0.05);
}

TEST(Localizer, APlainHoldsNothingEvenWhereItsRingsMatch) {
  World world({});
  for (const Interval mapped : {Interval{0.0, 0.0}, Interval{-8.0, 8.0}}) {
    Localizer localizer(world.map(mapped));
    const Fix& fix = localizer.align(world.scan({}), {{0.0, 0.0, 0.3}});
    EXPECT_EQ(fix.match, Match::kDegenerate);
    EXPECT_NEAR(fix.map_from_vehicle.position.z, 0.0, 0.01);
    EXPECT_GT(std::min(sigma_of(fix, 0), sigma_of(fix, 1)), 10.0);
    EXPECT_GT(sigma_of(fix, 5), 1.0);
  }
}

TEST(Localizer, AWideSearchAdmitsThatColumnsLookAlike) {
  std::vector<Solid> columns;
  for (int i = 0; i < 17 * 17; ++i) {
    const int row = i / 17;
    columns.push_back(block_at({12.0 * (i % 17) - 90.0, 12.0 * row - 90.0}, {3.0, 3.0}, 5.0));
  }
  World world(columns);
  Localizer localizer(world.map({-24.0, 24.0}));
  EXPECT_TRUE(localizer.align(world.scan({}), lifted({{0.5, 0.0}})).converged);
  EXPECT_EQ(localizer.align(world.scan({}), lifted({{6.0, 0.0}, 0.5})).match, Match::kAmbiguous);
}

TEST(Localizer, CarriesTheMotionOverAGapAndMeasuresIt) {
  World world(town(7));
  Localizer localizer(world.map());
  for (int i = 0; i < 12; ++i) {
    const double yaw = 0.02 * i - 0.1;  // At 30 m/s round a bend of 150 m.
    const Pose2 pose{150.0 * Vec2{std::sin(yaw) + std::sin(0.1), std::cos(0.1) - std::cos(yaw)},
                     yaw};
    const bool blind = i >= 3 && i < 9;
    const auto scan = world.scan(pose);
    const Fix& fix = localizer.update(0.1 * i, std::span(scan).first(blind ? 0 : 1));
    EXPECT_EQ(fix.converged, !blind);
    EXPECT_LT(distance_from(fix, lifted(pose)), blind ? 0.2 : 0.02);
    if (i == 0) continue;
    EXPECT_LT(norm(fix.velocity - Vec3{30.0, 0.0, 0.0}), 0.2);
    EXPECT_NEAR(fix.turn_rate.z, 0.2, 0.01);
  }
}

TEST(ScanOdometry, FollowsARunAndPassesOverAScanOfAnotherStreet) {
  World world(town(8));
  World other(town(9));
  ScanOdometry odometry;
  EXPECT_EQ(odometry.update(-0.1, {}).match, Match::kNoPoints);
  for (int i = 0; i < 10; ++i) {
    const Pose2 pose{{7.5 * i, 0.25 * i}, 0.12 * i};
    const Fix fix = odometry.update(0.1 * i, (i == 5 ? other : world).scan(pose));
    EXPECT_EQ(fix.converged, i != 5) << i;
    EXPECT_TRUE(i == 5 || distance_from(fix, lifted(pose)) < 0.06) << i;
  }
}

TEST(ScanOdometry, DoesNotFollowALoneCar) {
  ScanOdometry odometry;
  odometry.update(0.0, World({block_at({10.0, 3.0}, {4.5, 1.8})}).scan({}));
  EXPECT_FALSE(odometry.update(0.1, World({block_at({10.5, 3.0}, {4.5, 1.8})}).scan({})).converged);
}

}  // namespace
}  // namespace wayfield::testing
