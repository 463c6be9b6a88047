#include <gmock/gmock.h>

#include <random>

#include "support/errors.hpp"
#include "support/lanelets.hpp"
#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield::testing {
namespace {

using ::testing::HasSubstr;
using Sign = Lanelet::Sign;

enum Arm { kWest, kSouth, kEast, kNorth };
enum Part { kIn, kStraight, kLeftTurn, kRightTurn, kOut };

int at(int arm, Part part) { return 5 * (arm % 4) + part; }

/// Four two-way arms of 60 m that end 10 m from the origin. Traffic keeps right.
std::vector<Lanelet> crossroads() {
  std::vector<Lanelet> lanelets;
  for (int arm = 0; arm < 4; ++arm) {
    const Frame2 frame = Frame2::at({{}, 0.5 * kPi * arm});
    const auto from = [&](double x) { return Pose2{frame.to_world({x, -1.75}), 0.5 * kPi * arm}; };
    lanelets.push_back(arc_lanelet(from(-70.0), 60.0, 0.0,
                                   {at(arm, kStraight), at(arm, kLeftTurn), at(arm, kRightTurn)}));
    lanelets.push_back(arc_lanelet(from(-10.0), 20.0, 0.0, {at(arm, kOut)}));
    lanelets.push_back(arc_lanelet(from(-10.0), 0.5 * kPi * 11.75, 1 / 11.75, {at(arm + 1, kOut)}));
    lanelets.push_back(arc_lanelet(from(-10.0), 0.5 * kPi * 8.25, -1 / 8.25, {at(arm + 3, kOut)}));
    lanelets.push_back(arc_lanelet(from(10.0), 60.0));
  }
  return lanelets;
}

LaneMap mirror_of(std::vector<Lanelet> lanelets) {
  for (Lanelet& lanelet : lanelets) {
    std::swap(lanelet.left, lanelet.right);
    for (Polyline* bound : {&lanelet.left, &lanelet.right}) {
      for (Vec2& point : *bound) point.y = -point.y;
    }
  }
  return {std::move(lanelets), {.keeps_left = true}};
}

Conflict between(const LaneMap& map, int ours, int theirs) {
  const auto found = std::ranges::find(map.conflicts(ours), theirs, &Conflict::other);
  if (found == map.conflicts(ours).end()) throw std::logic_error("the two do not meet");
  return *found;
}

Priority first_of(const LaneMap& map, int ours, int theirs) {
  return between(map, ours, theirs).priority;
}

TEST(Conflicts, AreWhereBodiesWouldTouchAndAreMutual) {
  std::mt19937 random(3);
  const auto some = [&](double most) {
    return std::uniform_real_distribution(-most, most)(random);
  };
  int touching = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const LaneMap map({arc_lanelet({{-15.0, 0.0}}, 30.0, some(0.05)),
                       arc_lanelet({{some(10.0), -12.0}, 1.57 + some(1.2)}, 30.0, some(0.08))});
    const auto body = [&](int index, double s) {
      const LanePoint point = map.at(index, s);
      return ConvexPolygon::rectangle(0.25, 1.8).placed({point.position, point.tangent});
    };
    double closest = kInfinity;
    for (int i = 5; i < 115; ++i) {
      for (int j = 5; j < 115; ++j) {
        const double s = 0.25 * i;
        const double other = 0.25 * j;
        closest = std::min(closest, norm(map.at(0, s).position - map.at(1, other).position));
        if (separation(body(0, s), body(1, other)).distance > 0.0) continue;
        ++touching;
        EXPECT_TRUE(std::ranges::any_of(map.conflicts(0), [&](const Conflict& one) {
          return one.s.contains(s) && one.other_s.contains(other);
        })) << trial;
      }
    }
    EXPECT_TRUE(closest < 5.0 || map.conflicts(0).empty()) << trial;
    for (const Conflict& ours : map.conflicts(0)) {
      EXPECT_TRUE(std::ranges::any_of(map.conflicts(1), [&](const Conflict& theirs) {
        return theirs.s.low == ours.other_s.low && theirs.priority != ours.priority;
      })) << trial;
    }
  }
  EXPECT_GT(touching, 1000);
}

TEST(Conflicts, OfACrossroadsAreItsCrossingsAndMerges) {
  const LaneMap map(crossroads());
  const auto others = [&](int index, bool merges) {
    std::vector<int> found;
    for (const Conflict& one : map.conflicts(index)) {
      if (one.merges == merges) found.push_back(one.other);
    }
    return found;
  };
  using ::testing::UnorderedElementsAre;
  EXPECT_TRUE(map.conflicts(at(kWest, kIn)).empty());
  EXPECT_TRUE(others(at(kWest, kRightTurn), false).empty());
  EXPECT_THAT(others(at(kWest, kStraight), true),
              UnorderedElementsAre(at(kSouth, kRightTurn), at(kNorth, kLeftTurn)));
  EXPECT_THAT(others(at(kWest, kStraight), false),
              UnorderedElementsAre(at(kSouth, kStraight), at(kNorth, kStraight),
                                   at(kSouth, kLeftTurn), at(kEast, kLeftTurn)));
  EXPECT_EQ(std::ranges::count(others(at(kWest, kLeftTurn), false), at(kEast, kLeftTurn)), 0);

  const Conflict across = between(map, at(kWest, kStraight), at(kSouth, kStraight));
  EXPECT_NEAR(across.s.middle(), 11.75, 0.3);
  EXPECT_NEAR(across.s.width(), 2.7, 0.6);
  EXPECT_EQ(across.line, 0.0);
  EXPECT_NEAR(between(map, at(kWest, kStraight), at(kSouth, kRightTurn)).s.high, 20.0, 1e-6);
}

TEST(Conflicts, WithoutSignsGoToTheKerbSideAndAgainstATurnAcross) {
  for (const LaneMap& map : {LaneMap(crossroads()), mirror_of(crossroads())}) {
    EXPECT_EQ(first_of(map, at(kWest, kStraight), at(kSouth, kStraight)), Priority::kTheirs);
    EXPECT_EQ(first_of(map, at(kWest, kStraight), at(kNorth, kStraight)), Priority::kOurs);
    EXPECT_EQ(first_of(map, at(kWest, kLeftTurn), at(kEast, kRightTurn)), Priority::kTheirs);
    const Conflict turn = between(map, at(kWest, kLeftTurn), at(kEast, kStraight));
    EXPECT_TRUE(turn.oncoming);
    EXPECT_EQ(turn.priority, Priority::kTheirs);
    EXPECT_FALSE(between(map, at(kWest, kLeftTurn), at(kNorth, kStraight)).oncoming);
  }
}

TEST(Conflicts, FollowSignsAndBeforeThoseWhatTheMapSays) {
  std::vector<Lanelet> lanelets = crossroads();
  lanelets[at(kSouth, kIn)].sign = Sign::kGiveWay;
  lanelets[at(kNorth, kIn)].stops = {{{-1.75, 13.0}}};
  const LaneMap signed_map(lanelets);
  EXPECT_EQ(first_of(signed_map, at(kWest, kStraight), at(kSouth, kStraight)), Priority::kOurs);
  EXPECT_EQ(first_of(signed_map, at(kEast, kLeftTurn), at(kNorth, kStraight)), Priority::kOurs);
  EXPECT_NEAR(between(signed_map, at(kNorth, kStraight), at(kEast, kStraight)).line, -3.0, 0.05);
  // Only from the major road does a turn across wait inside.
  const Conflict major = between(signed_map, at(kWest, kLeftTurn), at(kEast, kStraight));
  EXPECT_NEAR(major.line, major.s.low - 0.5, 1e-9);
  EXPECT_EQ(between(signed_map, at(kSouth, kLeftTurn), at(kNorth, kStraight)).line, 0.0);

  lanelets[at(kWest, kIn)].gives_way_to = {at(kSouth, kIn)};
  EXPECT_EQ(first_of(LaneMap(lanelets), at(kWest, kStraight), at(kSouth, kStraight)),
            Priority::kTheirs);

  lanelets = crossroads();
  for (int arm = 0; arm < 4; ++arm) lanelets[at(arm, kIn)].sign = Sign::kAllWayStop;
  const LaneMap all_way(lanelets);
  for (const Conflict& one : all_way.conflicts(at(kWest, kLeftTurn)))
    EXPECT_EQ(one.priority, Priority::kFirstCome);
}

TEST(Conflicts, LeaveARoundaboutItsPriority) {
  std::vector<Lanelet> lanelets = ring_lanelets(false);
  // It comes from the ring's right, and joins it at (40, 0).
  lanelets.push_back(arc_lanelet({{50.0, -10.0}, kPi}, 5.0 * kPi, -0.1, {0}));
  EXPECT_EQ(first_of(LaneMap(lanelets), 4, 3), Priority::kTheirs);
  EXPECT_EQ(first_of(mirror_of(lanelets), 4, 3), Priority::kTheirs);
  lanelets[1].successors.clear();
  lanelets[2].successors.clear();
  EXPECT_EQ(first_of(LaneMap(lanelets), 4, 3), Priority::kOurs);
}

TEST(Conflicts, DoNotReachUpToABridge) {
  std::vector<Lanelet> lanelets{arc_lanelet({{-9.0, 0.0}}, 18.0),
                                arc_lanelet({{0.0, -9.0}, 1.5}, 18.0)};
  lanelets[0].heights = {0.0, 1.0};
  EXPECT_EQ(LaneMap(lanelets).conflicts(0).size(), 1U);
  lanelets[1].heights = {5.0, 6.0};
  EXPECT_TRUE(LaneMap(lanelets).conflicts(0).empty());
}

TEST(Conflicts, AmongTooManyLanesAtOnePlaceAreRefused) {
  const std::vector heap(1001, arc_lanelet({}, 3.0));
  EXPECT_THAT(error_of([&] { LaneMap{heap}; }), HasSubstr("lie on one another at (1.5, 0.0)"));
  std::vector ladder{arc_lanelet({}, 6000.0)};
  for (int i = 1; i <= 1001; ++i) ladder.push_back(arc_lanelet({{5.0 * i, -4.0}, 0.5 * kPi}, 8.0));
  EXPECT_THAT(error_of([&] { LaneMap{ladder}; }), HasSubstr("more than 1000 times"));
}

TEST(Conflicts, ComeOntoARouteWithItsLightAndItsCrossings) {
  std::vector<Lanelet> lanelets = crossroads();
  lanelets[at(kWest, kIn)].stops = {{{-12.0, -1.75}, 7}};
  const auto map = std::make_shared<const LaneMap>(
      lanelets, MapFeatures{.crossings = {{{-4, 20}, {4, 20}, 3.0}, {{-4, -20}, {4, -20}}}});
  const Route route = find_route(map, surface_of(*map).edges,
                                 {.start = {{-60.0, -1.75}},
                                  .goals = {{.areas = {(*map)[at(kSouth, kOut)].outline()}}}})
                          .route;
  ASSERT_EQ(route.junctions.size(), 1U);
  const Junction& junction = route.junctions[0];
  EXPECT_NEAR(route.line.at(junction.s.low).position.x, -12.0, 0.1);
  EXPECT_NEAR(route.line.at(junction.s.high).position.y, 10.0, 0.1);
  EXPECT_NEAR(junction.turn, 0.5 * kPi, 0.1);
  EXPECT_TRUE(junction.forks);
  EXPECT_EQ(junction.signal_id, 7);
  EXPECT_EQ(junction.conflicts.size(), map->conflicts(at(kWest, kLeftTurn)).size());
  for (const Conflict& one : junction.conflicts) {
    const Conflict own = between(*map, at(kWest, kLeftTurn), one.other);
    EXPECT_LT(
        norm(route.line.at(one.s.low).position - map->at(at(kWest, kLeftTurn), own.s.low).position),
        0.5);
  }
  ASSERT_EQ(route.crossings.size(), 1U);
  EXPECT_NEAR(route.line.at(route.crossings[0].s.low).position.y, 18.5, 0.05);
  EXPECT_NEAR(route.crossings[0].s.width(), 3.0, 0.1);
}

}  // namespace
}  // namespace wayfield::testing
