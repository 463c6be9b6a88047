#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <functional>

#include "perception/scenes.hpp"
#include "sim/lidar.hpp"
#include "support/random.hpp"

namespace wayfield::testing {
namespace {

using ::testing::HasSubstr;
using enum PointLabel;

const Pose3 kRoof{{0.0, 0.0, 1.9}};

/// A cloud in the vehicle's frame, split as if a roof lidar had reported it.
class Split {
 public:
  explicit Split(Cloud cloud, const PerceptionConfig& config = {})
      : cloud_(std::move(cloud)),
        filter_(config),
        scan(filter_.split(std::array{as_seen_by(cloud_, kRoof).view(kRoof)})) {}

  /// Of the points that are `within`, the share with one of `labels`. There must be some.
  double share(std::initializer_list<PointLabel> labels,
               const std::function<bool(Point)>& within) const {
    int all = 0;
    int matching = 0;
    for (std::size_t i = 0; i < cloud_.points.size(); ++i) {
      if (!within(cloud_.points[i])) continue;
      ++all;
      matching += std::ranges::count(labels, scan.labels[i]);
    }
    EXPECT_GT(all, 0);
    return 1.0 * matching / all;
  }

 private:
  Cloud cloud_;
  GroundFilter filter_;

 public:
  const GroundScan& scan;
};

bool within_60_m(Point point) { return std::hypot(point.x, point.y) < 60.0F; }

Cloud bent(Cloud cloud, const std::function<double(Point)>& lift) {
  for (Point& point : cloud.points) point.z += static_cast<float>(lift(point));
  return cloud;
}

TEST(Ground, HillsDipsAndCrestsAreGround) {
  const std::vector<std::vector<Vec2>> profiles{
      {{10.0, 0.0}, {110.0, 12.0}},
      {{12.0, 0.0}, {60.0, -4.0}},
      {{5.0, 0.0}, {20.0, -1.0}, {50.0, 1.5}},
      {{-40.0, -4.0}, {0.0, 0.0}, {15.0, 1.5}, {25.0, 1.5}, {60.0, -1.0}},
      {{-50.0, 4.0}, {0.5, 0.0}, {50.0, 4.0}}};
  for (const std::vector<Vec2>& profile : profiles) {
    const Split split(scan_of({profile}));
    EXPECT_EQ(split.scan.problem, "");
    SCOPED_TRACE(profile[0].x);
    EXPECT_EQ(split.share({kDrivable, kBeyondStep}, within_60_m), 1.0);
    // A sharp fold that is seen along its length, far off to the side, may pass for a step.
    EXPECT_EQ(
        split.share({kDrivable}, [](Point p) { return std::abs(p.y) < 8.0F && within_60_m(p); }),
        1.0);
  }
}

TEST(Ground, CamberPitchAndRoughGroundHoldNoObstacles) {
  const auto camber = [](Point p) { return -0.03 * std::abs(p.y); };
  const auto pitch = [](Point p) { return 0.05 * p.x + 0.02 * p.y; };
  const auto rough = [](Point p) { return 0.12 * std::sin(0.6 * p.x) * std::sin(0.5 * p.y); };
  for (const auto& shape : std::array<std::function<double(Point)>, 3>{camber, pitch, rough}) {
    const Split split(bent(scan_of({}), shape));
    EXPECT_EQ(split.scan.problem, "");
    EXPECT_GT(split.share({kDrivable, kBeyondStep}, within_60_m), 0.999);
  }
}

TEST(Ground, ACarIsAnObstacleDownToItsTyresForAnyBeamCount) {
  for (const int beams : {16, 32, 128}) {
    const Split split(scan_of({}, std::array{block_at({14.0, 3.0}, {4.5, 1.8})}, {.beams = beams}));
    EXPECT_GT(split.share({kObstacle}, [](Point p) { return p.z > 0.06F; }), 0.98) << beams;
    EXPECT_EQ(split.share({kDrivable}, [](Point p) { return p.y < 1.5F && within_60_m(p); }), 1.0);
  }
}

TEST(Ground, SeesAThirtyCentimetreObjectFromEighteenMetres) {
  for (double x = 6.0; x <= 18.2; x += 0.4) {
    const Split split(scan_of({}, std::array{block_at({x, 0.7}, {0.3, 0.3}, 0.3)}));
    ASSERT_FALSE(split.scan.obstacles.empty()) << x;
    for (const Point& point : split.scan.obstacles)
      EXPECT_LT(std::hypot(point.x - x, point.y - 0.7), 0.35);
  }
}

TEST(Ground, ALowBarrierRightAcrossTheRoadIsNeverClear) {
  for (double x = 6.0; x <= 18.0; x += 0.5) {
    const Split split(scan_of({}, std::array{block_at({x, 0.0}, {0.3, 12.0}, 0.3)}));
    const bool obstacle =
        std::ranges::any_of(split.scan.obstacles, [](Point p) { return std::abs(p.y) < 0.8F; });
    const bool step = std::ranges::any_of(split.scan.steps,
                                          [](const Step& s) { return s.start.y * s.end.y < 0.5; });
    EXPECT_TRUE(obstacle || step) << x;
  }
}

TEST(Ground, APalletIsAnObstacleThoughItIsFlat) {
  const Split split(scan_of({}, std::array{block_at({7.0, 0.0}, {1.2, 2.4}, 0.16)}, {.beams = 96}));
  Clusterer clusterer;
  const std::span clusters = clusterer.cluster(split.scan.obstacles);
  ASSERT_EQ(clusters.size(), 1U);
  for (const double y : {-1.1, 0.0, 1.1})
    EXPECT_LT(clusters[0].hulls[0].distance({6.8, y}), 0.3) << y;
}

TEST(Ground, FindsKerbsAndThePavementBeyond) {
  for (const int beams : {32, 64}) {
    const Split split(scan_of(kerbed_road(-2.5, 5.0), {}, {.beams = beams}));
    EXPECT_GT(split.share({kDrivable}, [](Point p) { return p.y > -2.0F && p.y < 4.3F; }), 0.995);
    EXPECT_GT(
        split.share({kBeyondStep},
                    [](Point p) { return p.y < -3.0F && p.y > -5.3F && std::abs(p.x) < 25.0F; }),
        0.9);
    // A chain of steps may break, but for far less than a vehicle's width.
    for (double x = 8.0; x < 25.0; x += 1.0) {
      for (const Vec2 kerb : {Vec2{x, -2.5}, Vec2{x, 5.0}}) {
        EXPECT_TRUE(std::ranges::any_of(split.scan.steps,
                                        [&](const Step& step) {
                                          const Vec2 miss =
                                              kerb - nearest_on_segment(kerb, step.start, step.end);
                                          return std::abs(miss.y) < 0.25 && std::abs(miss.x) < 0.6;
                                        }))
            << beams << " beams: " << kerb.x << ", " << kerb.y;
      }
    }
  }
}

TEST(Ground, ABridgeIsOverheadAndALowBarIsNot) {
  const std::array solids{block_at({40.0, 0.0}, {6.0, 30.0}, 5.5, 4.2),
                          block_at({-15.0, 0.0}, {0.2, 8.0}, 1.3, 1.0)};
  const Split split(scan_of({}, solids));
  EXPECT_EQ(split.share({kOverhead}, [](Point p) { return p.z > 4.0F; }), 1.0);
  EXPECT_EQ(split.share({kObstacle}, [](Point p) { return p.z > 0.9F && p.z < 1.4F; }), 1.0);
}

TEST(Ground, ReflectionsAndTheVehiclesOwnBodyAreInvalid) {
  Cloud cloud = scan_of({});
  Random random(1);
  for (int i = 0; i < 100; ++i) {
    const Vec2 puddle = Vec2{12.0, 1.0} + random.point(0.8);
    cloud.points.push_back({static_cast<float>(puddle.x), static_cast<float>(puddle.y), -1.4F});
    cloud.points.push_back({1.0F + 0.01F * i, 0.3F, 1.0F});
  }
  cloud.points.push_back({0.9F, 1.3F, 1.1F});  // A mirror.
  const Split split(cloud);
  EXPECT_EQ(split.share({kInvalid}, [](Point p) { return std::abs(p.z) > 0.5F; }), 1.0);
  EXPECT_TRUE(split.scan.obstacles.empty());
}

TEST(Ground, SomeoneStandingAtTheBumperIsNotPartOfTheVehicle) {
  for (const double height : {1.0, 1.8}) {
    const Split split(scan_of({}, std::array{block_at({2.9, 0.3}, {0.3, 0.4}, height)}));
    EXPECT_FALSE(split.scan.obstacles.empty()) << height;
  }
}

TEST(Ground, UnseenGroundIsNotFree) {
  EXPECT_GT(Split(scan_of({})).scan.seen_ahead, 60.0);
  EXPECT_NEAR(Split(scan_of({{{20.0, 0.0}, {80.0, -15.0}}})).scan.seen_ahead, 19.0, 1.5);
  EXPECT_GT(Split(scan_of({}, std::array{block_at({12.0, 0.0}, {4.5, 1.8})})).scan.seen_ahead,
            60.0);

  Cloud holed = scan_of({});
  std::erase_if(holed.points, [](Point p) { return p.x > 15.0F && p.x < 30.0F; });
  EXPECT_NEAR(Split(holed).scan.seen_ahead, 14.0, 1.5);
  Cloud rear = scan_of({});
  std::erase_if(rear.points, [](Point p) { return p.x > 0.0F; });
  EXPECT_LT(Split(rear).scan.seen_ahead, 2.5);
}

TEST(Ground, SeveralLidarsInAnyPoseGiveTheSameLabels) {
  const Cloud whole =
      scan_of({}, std::array{block_at({12.0, 3.0}, {4.5, 1.8}), block_at({-9.0, 0.0}, {1.0, 1.0})});
  const Split single(whole);
  const auto middle = whole.points.begin() + std::ssize(whole.points) / 2;
  const std::array mountings{Pose3::from_angles({1.5, 0.2, 0.8}, kPi, 0.0, 0.0),
                             Pose3::from_angles({-1.0, -0.7, 2.0}, 0.1, 0.7, -2.0)};
  const Cloud first = as_seen_by({{whole.points.begin(), middle}}, mountings[0]);
  const Cloud second = as_seen_by({{middle, whole.points.end()}}, mountings[1]);
  GroundFilter filter;
  const GroundScan& scan =
      filter.split(std::array{first.view(mountings[0]), second.view(mountings[1])});
  EXPECT_EQ(scan.problem, "");
  ASSERT_EQ(scan.labels.size(), whole.points.size());
  int different = 0;
  for (std::size_t i = 0; i < scan.labels.size(); ++i)
    different += scan.labels[i] != single.scan.labels[i] ? 1 : 0;
  EXPECT_LT(different, 20);
}

TEST(Ground, EstimatesTheHeightWhenNoneIsGiven) {
  for (const double height : {0.5, 1.2, 2.8}) {
    const Cloud cloud =
        as_seen_by(scan_of(kerbed_road(-5.0, 5.0), std::array{block_at({7.0, 3.0}, {4.5, 1.8})},
                           {.height = height}),
                   {{0.0, 0.0, height}});
    CloudView view = cloud.view({});
    view.height_known = false;
    GroundFilter filter;
    const GroundScan& scan = filter.split({&view, 1});
    EXPECT_EQ(scan.problem, "");
    EXPECT_NEAR(scan.sensor_height, height, 0.05);
  }
}

TEST(Ground, ACloudThatContradictsItsMountingIsNoClearRoad) {
  const Cloud cloud =
      as_seen_by(scan_of({}, std::array{block_at({15.0, 9.0}, {20.0, 3.0}, 6.0)}), kRoof);
  GroundFilter filter;
  for (const Pose3& stated : {Pose3{{0.0, 0.0, 1.0}}, Pose3{{0.0, 0.0, 2.6}},
                              Pose3::from_angles(kRoof.position, kPi, 0.0, 0.0),
                              Pose3::from_angles(kRoof.position, 0.0, 0.4, 0.0),
                              Pose3::from_angles(kRoof.position, 0.5 * kPi, 0.0, 0.0)}) {
    const GroundScan& scan = filter.split(std::array{cloud.view(stated)});
    EXPECT_THAT(std::string(scan.problem), HasSubstr("mounting"));
    EXPECT_EQ(scan.seen_ahead, 0.0);
  }
  EXPECT_NE(filter.split(std::array{CloudView{}}).problem, "");
}

TEST(Ground, DenseTrafficIsNoProblem) {
  std::vector<Solid> cars;
  for (int row = -4; row <= 4; ++row) {
    for (int lane = -2; lane <= 2; ++lane) {
      if (row != 0 || lane != 0) cars.push_back(block_at({6.0 * row, 3.0 * lane}, {4.6, 1.9}));
    }
  }
  const Split split(scan_of({}, cars));
  EXPECT_EQ(split.scan.problem, "");
  EXPECT_GT(split.share({kObstacle}, [](Point p) { return p.z > 0.3F && std::abs(p.x) > 3.1F; }),
            0.99);
}

TEST(Ground, AnyStrideAndInstructionSetGivesTheSameLabels) {
  Cloud cloud = as_seen_by(
      scan_of(kerbed_road(-3.0, 3.0), std::array{block_at({12.0, 0.0}, {4.5, 1.8})}), kRoof);
  const float nan = std::nanf("");
  const float huge = std::numeric_limits<float>::infinity();
  const std::array<Point, 6> invalid{
      {{}, {nan, 1, 1}, {5, 5, nan}, {huge, 0, 0}, {500, 0, -2}, {5, 0, 1e30F}}};
  cloud.points.insert(cloud.points.begin(), invalid.begin(), invalid.end());
  GroundFilter filter;
  const std::span first = filter.split(std::array{cloud.view(kRoof)}).labels;
  const std::vector expected(first.begin(), first.end());
  EXPECT_THAT(std::vector(first.begin(), first.begin() + 6), ::testing::Each(kInvalid));

  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const std::size_t stride : {12, 16, 22}) {
      std::vector<char> bytes(stride * (cloud.points.size() - 1) + sizeof(Point));
      for (std::size_t i = 0; i < cloud.points.size(); ++i)
        std::memcpy(&bytes[i * stride], &cloud.points[i], sizeof(Point));
      const std::span labels =
          filter.split(std::array{CloudView{bytes.data(), cloud.points.size(), stride, kRoof}})
              .labels;
      int different = 0;  // Fused multiplication rounds otherwise.
      for (std::size_t i = 0; i < labels.size(); ++i) different += labels[i] != expected[i] ? 1 : 0;
      EXPECT_LT(different, 20) << hwy::TargetName(target) << ", stride " << stride;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace wayfield::testing
