#include <gtest/gtest.h>

#include <map>
#include <queue>

#include "planners/lattice/costs.hpp"
#include "planners/lattice/driver.hpp"
#include "planners/lattice/lanes.hpp"
#include "support/drives.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"

namespace wayfield::lattice {
namespace {

using testing::cycles_of;
using testing::range_of;

/// Seven rows of three lanes, of which the left one is blocked in the two farthest rows.
Grid worked_example(int rows) {
  Grid grid(1.0, rows);
  grid.last = rows - 1;
  for (long row = 0; row < rows; ++row) {
    grid[row].count = 3;
    for (int lane = 0; lane < 3; ++lane) grid[Cell{row, lane}] = {3.0 * lane};
  }
  for (const long row : {rows - 2, rows - 1}) grid[Cell{row, 2}] = {6.0, true, true};
  return grid;
}

TEST(LatticeCosts, AreThePapersWorkedExample) {
  Grid grid = worked_example(7);
  smooth_costs(1.0, grid);
  const std::array blocked_lane{1.0, 1.0, 0.8, 0.5, 0.3, 0.2, 0.1};
  const std::array next_lane{0.3, 0.4, 0.3, 0.1, 0.0, 0.0, 0.0};
  for (int i = 0; i < 7; ++i) {
    const Row& row = grid[6 - i];
    EXPECT_NEAR(row.storage[2].cost, blocked_lane[i], 1e-12) << i;
    EXPECT_NEAR(row.storage[1].cost, next_lane[i], 1e-12) << i;
    EXPECT_EQ(row.storage[0].cost, 0.0);
  }
}

TEST(LatticeCosts, ReachFartherAtSpeed) {
  Grid grid = worked_example(40);
  smooth_costs(4.0, grid);
  EXPECT_GT((grid[Cell{38 - 20, 2}].cost), 0.0);
  EXPECT_EQ((grid[Cell{38 - 21, 2}].cost), 0.0);
}

/// The grid of a staged scene, built as the planner builds it.
struct StagedGrid {
  StagedGrid(const testing::StagedScene& scene_stage, const LatticeConfig& config)
      : staged(scene_stage), lanes(config, staged.vehicle) {}

  const Grid& build() {
    pace.update(staged.scene);
    lanes.load(staged.scene, 60.0);
    obstacles.update(staged.scene, {0.0, 80.0}, 2.0);
    lanes.build(staged.scene, obstacles, pace);
    mark_obstacles(staged.scene, staged.vehicle, obstacles, 0.0, lanes.grid());
    return lanes.grid();
  }

  const testing::StagedScene& staged;
  LaneBuilder lanes;
  Pace pace{staged.vehicle};
  RoadObstacles obstacles{0.2, 35, 2.0};
};

TEST(LatticeLanes, FillTheWidthAndAreCentredInIt) {
  const testing::StagedScene staged({.edges = {-3.0, 8.0}}, 5.0);
  StagedGrid stage(staged, {.lane_width = 3.0});
  const Grid& grid = stage.build();
  const Row& row = grid[grid.first + 5];
  ASSERT_EQ(row.count, 3);
  EXPECT_NEAR(row.storage[0].offset, -0.5, 1e-9);
  EXPECT_NEAR(row.storage[2].offset, 5.5, 1e-9);
}

TEST(LatticeLanes, KeepTheirCountUntilANewWidthIsConfirmed) {
  testing::StagedScene staged({.edges = {-3.0, 6.1}}, 5.0);
  StagedGrid stage(staged, {.lane_width = 3.0, .confirmations = 4});
  const auto count_with = [&](double left_edge) {
    staged.route.sections[0].edges.high = left_edge;
    const Grid& grid = stage.build();
    return grid[grid.first + 5].count;
  };
  for (int cycle = 0; cycle < 20; ++cycle) EXPECT_EQ(count_with(cycle % 4 == 0 ? 6.1 : 5.0), 3);
  EXPECT_EQ(count_with(5.0), 2);
  for (int cycle = 0; cycle < 3; ++cycle) EXPECT_EQ(count_with(6.1), 2);
  EXPECT_EQ(count_with(6.1), 3);
}

TEST(LatticeLanes, AreLoadedByLookAheadAsTheVehicleMoves) {
  testing::StagedScene staged({}, 5.0);
  StagedGrid stage(staged, {.spacing = 1.0});
  for (const double s : {10.0, 14.0, 300.0, 20.0}) {
    staged.scene.place.s = s;
    const Grid& grid = stage.build();
    EXPECT_EQ(grid[grid.first].s, s);
    EXPECT_EQ(grid[grid.last].s, s + 60.0);
  }
}

TEST(LatticeCosts, LetNoObstacleHideBetweenWaypoints) {
  testing::Random random(5);
  for (int trial = 0; trial < 200; ++trial) {
    testing::StagedScene staged(RoadSection::with_lanes(3, 3.5), 5.0);
    const Vec2 post{random.uniform(10.0, 45.0), random.uniform(-1.2, 8.2)};
    staged.add_box(post, {0.05, 0.05});
    StagedGrid stage(staged, {.spacing = 8.0});
    const Grid& grid = stage.build();
    const Row& row = grid[grid.row_at(post.x + 10.0)];
    const int lane = row.lane_near(post.y);
    const bool in_lane = std::abs(post.y - row.storage[lane].offset) < 1.2;
    const int right_of_it = post.y > row.storage[lane].offset ? lane : lane - 1;
    EXPECT_TRUE(row.storage[lane].blocked || (!in_lane && row.storage[right_of_it].left_shut))
        << trial;
  }
}

TEST(PurePursuit, GivesTheCircleThroughTheTarget) {
  for (const double radius : {-40.0, 3.0, 12.0}) {
    const Vec2 target{radius * std::sin(0.7), radius * (1.0 - std::cos(0.7))};
    EXPECT_NEAR(pursuit_curvature(target), 1.0 / radius, 1e-12);
  }
}

/// A window of rows with random ways, searched by D* Lite and by Dijkstra's algorithm.
class RandomLattice {
 public:
  static constexpr int kRows = 40;
  static constexpr int kLanes = 5;

  explicit RandomLattice(unsigned seed) : random(seed) {
    search.restart(start);
    for (long row = 0; row < kRows; ++row) load(row);
  }

  void change(Cell cell) {
    Ways& ways = ways_[{cell.row, cell.lane}] = {};
    if (cell.row == start.row + kRows - 1) {
      if (random.integer(0, 3) > 0) ways.goal = random.integer(0, 9);
    } else {
      for (int i = 0; i < 3; ++i) {
        const int lane = cell.lane + i - 1;
        if (lane >= 0 && lane < kLanes && random.integer(0, 9) > 1)
          ways.edges[i] = {lane, random.integer(0, 6) + (i == 1 ? 0 : 4)};
      }
    }
    search.set_ways(cell, ways);
  }

  void move_on() {
    start = {start.row + 1, random.integer(0, kLanes - 1)};
    search.move_start(start);
    load(start.row + kRows - 2);
    load(start.row + kRows - 1);
  }

  Cost dijkstra() {
    using Entry = std::tuple<Cost, long, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
    std::map<std::pair<long, int>, bool> closed;
    Cost best = kNoWay;
    for (open.emplace(0, start.row, start.lane); !open.empty();) {
      const auto [cost, row, lane] = open.top();
      open.pop();
      if (std::exchange(closed[{row, lane}], true)) continue;
      const Ways& ways = ways_[{row, lane}];
      best = std::min(best, cost + ways.goal);
      for (const Ways::Edge& edge : ways.edges) {
        if (edge.cost < kNoWay) open.emplace(cost + edge.cost, row + 1, edge.lane);
      }
    }
    return best;
  }

  Cost cost_of_found_way() {
    Cost total = 0;
    for (Cell cell = start;; ++cell.row) {
      const Ways& ways = ways_[{cell.row, cell.lane}];
      const int next = search.next_lane(cell);
      if (next < 0) return total + ways.goal;
      total += ways.edges[next - cell.lane + 1].cost;
      cell.lane = next;
    }
  }

  int expansions_from_scratch() {
    DStarLite fresh(kRows);
    fresh.restart(start);
    for (const auto& [cell, ways] : ways_) {
      if (cell.first >= start.row) fresh.set_ways({cell.first, cell.second}, ways);
    }
    fresh.search();
    return fresh.expansions();
  }

  testing::Random random;
  Cell start{0, 2};
  DStarLite search{kRows};

 private:
  void load(long row) {
    for (int lane = 0; lane < kLanes; ++lane) change({row, lane});
  }

  std::map<std::pair<long, int>, Ways> ways_;
};

TEST(DStarLite, EqualsDijkstraWhileCostsChangeAndTheWindowSlides) {
  int solvable = 0;
  for (unsigned seed = 0; seed < 20; ++seed) {
    RandomLattice lattice(seed);
    for (int round = 0; round < 100; ++round) {
      if (round % 2 == 1) lattice.move_on();
      for (int i = lattice.random.integer(0, 6); i > 0; --i) {
        lattice.change({lattice.start.row + lattice.random.integer(0, RandomLattice::kRows - 1),
                        lattice.random.integer(0, RandomLattice::kLanes - 1)});
      }
      const Cost cost = lattice.search.search();
      ASSERT_EQ(cost, lattice.dijkstra()) << seed << ", " << round;
      if (cost == kNoWay) continue;
      ++solvable;
      ASSERT_EQ(lattice.cost_of_found_way(), cost);
    }
  }
  EXPECT_GT(solvable, 1000);
  EXPECT_LT(solvable, 2000);
}

TEST(DStarLite, ExpandsFewerNodesOnAReplan) {
  int replanned = 0;
  int anew = 0;
  for (unsigned seed = 0; seed < 50; ++seed) {
    RandomLattice lattice(seed);
    lattice.search.search();
    for (int lane = 0; lane < 2; ++lane) lattice.change({lattice.random.integer(1, 30), lane});
    lattice.search.search();
    replanned += lattice.search.expansions();
    anew += lattice.expansions_from_scratch();
  }
  EXPECT_GT(replanned, 0);
  EXPECT_LT(3 * replanned, anew);
}

wayfield::Run drive_cleanly(const Scenario& scenario, std::vector<std::string> settings = {},
                            int seed = 0) {
  settings.emplace_back("planner=lattice");
  wayfield::Run run = testing::drive(scenario, settings, {.seed = seed});
  EXPECT_EQ(name_of(run.metrics.outcome), "goal");
  EXPECT_EQ(run.metrics.interventions, 0);
  return run;
}

TEST(Lattice, ChangesLanesEarlyAndGentlyAt25KmH) {
  const auto run = drive_cleanly(load_scenario("lane-obstacles"));
  const auto moved = std::ranges::find_if(
      cycles_of(run), [](const Cycle& cycle) { return cycle.state.position.y > 0.2; });
  const double gap = (130.0 - 2.25) - (moved->state.position.x + 2.4);
  EXPECT_GT(gap, 14.0);
  EXPECT_LT(run.metrics.max_lateral_accel, 0.4 * 9.81);
  EXPECT_GT(run.metrics.min_clearance, 1.0);
  EXPECT_GT(range_of(run, testing::speed_of).low, 6.0);
}

TEST(Lattice, OwesItsRoomToTheKernel) {
  const auto run =
      testing::drive(load_scenario("lane-obstacles"), {"planner=lattice", "lattice.kernel=false"});
  EXPECT_LT(run.metrics.min_clearance, 1.0);
}

TEST(Lattice, PassesTheSameObstaclesAt70KmH) {
  Scenario scenario = load_scenario("lane-obstacles");
  scenario.tasks[0].start.speed = 19.44;
  for (int seed = 0; seed < 4; ++seed) {
    const auto run = drive_cleanly(scenario, {"speed=19.44"}, seed);
    EXPECT_LT(run.metrics.max_lateral_accel, 0.4 * 9.81);
    EXPECT_GT(run.metrics.min_clearance, 1.0);
    EXPECT_GT(run.metrics.distance / run.metrics.duration, 17.0);
  }
}

TEST(Lattice, StopsTenMetresShortOfAPedestrianAndDrivesOn) {
  const auto run = drive_cleanly(load_scenario("pedestrian-crossing"));
  const auto stopped = std::ranges::find(cycles_of(run), 0.0, testing::speed_of);
  ASSERT_NE(stopped, cycles_of(run).end());
  EXPECT_NEAR(110.0 - (stopped->state.position.x + 2.4), 10.0, 1.5);
  EXPECT_LT(range_of(run, testing::y_of).width(), 0.1);
  EXPECT_GT(range_of(run, testing::accel_of).low, -2.7);
}

TEST(Lattice, StopsThreeMetresShortOfEachPedestrianOnTheCampusRoute) {
  const auto run = drive_cleanly(load_scenario("campus-route"));
  std::vector<double> gaps;
  bool moving = false;
  for (const Cycle& cycle : cycles_of(run)) {
    const bool stops = moving && cycle.state.speed == 0.0;
    if (stops) gaps.push_back(cycle.clearance);
    moving = !stops && (moving || cycle.state.speed > 1.0);
  }
  ASSERT_GE(gaps.size(), 3U);
  for (int i = 0; i < 3; ++i) EXPECT_NEAR(gaps[i], 3.0, 0.7) << i;
}

TEST(Lattice, BuildsItsLanesBetweenKerbsThatOnlyTheLidarKnows) {
  const auto run = drive_cleanly(load_scenario("moved-kerb"), {"sense=lidar"});
  EXPECT_GT(run.metrics.min_clearance, 0.3);
}

}  // namespace
}  // namespace wayfield::lattice
