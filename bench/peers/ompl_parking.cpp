// Plans each scenario file given with Wayfield, RRTConnect and BIT* in turn, and prints a CSV row
// for each try. The scenarios have a goal pose and no road. compare_parking.py runs it.

#include <fmt/core.h>
#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/informedtrees/BITstar.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include "base/stopwatch.hpp"
#include "footprint_grid.hpp"
#include "planners/freespace/manoeuvre_planner.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {
namespace {

namespace ob = ompl::base;
namespace og = ompl::geometric;
using freespace::Chassis;
using PeerState = ob::ReedsSheppStateSpace::StateType;

constexpr double kPeerStep = 0.1;    // m between the poses that OMPL checks.
constexpr double kJudgeStep = 0.01;  // m between those at which a finished path is judged.
constexpr unsigned kBitBatch = 100;  // Samples.
constexpr double kRrtRange = 0.5;    // Vehicle lengths.

struct Problem {
  Chassis chassis;
  std::vector<Polyline> outline;  ///< With the free ground on its left.
  Pose2 start;                    ///< Of the centre.
  GoalPose goal;
};

struct Try {
  double first_ms = kInfinity;
  double first_length = 0.0;
  bool touches = false;
  double final_ms = kInfinity;
  double final_length = 0.0;
};

Problem problem_of(const Scenario& scenario) {
  const PilotConfig config = configure(scenario, {}).pilot;
  const Task& task = scenario.tasks.at(0);
  if (task.route.has_line()) throw InputError(scenario.name + ": it has a road");
  Problem problem{Chassis(config.planning.freespace, config.vehicle),
                  task.route.free_space->outline, task.start.pose(), task.route.goal_pose.value()};
  for (const Actor& actor : scenario.actors) {
    if (!actor.script) continue;  // A wall is in the outline.
    const ConvexPolygon shape = actor.shape.placed(
        Frame2::at({{actor.script->start.s, actor.script->start.d}, actor.script->yaw}));
    Polyline& ring = problem.outline.emplace_back(shape.begin(), shape.end());
    ring.push_back(ring.front());
    std::ranges::reverse(ring);
  }
  return problem;
}

/// Where Wayfield first searches, but no farther than there is anything to go round.
Box bounds_of(const Problem& problem) {
  const Chassis& chassis = problem.chassis;
  const Box ends = Box::around(problem.start.position, problem.goal.pose.position);
  const Box window = ends.grown(4.0 / chassis.max_curvature() + 4.0 * chassis.half.x);
  Box all = ends;
  for (const Polyline& line : problem.outline) {
    for (const Vec2 corner : line) all.include(corner);
  }
  all = all.grown(1.0 / chassis.max_curvature() + 2.0 * chassis.half.x);
  return {window.x.intersection(all.x), window.y.intersection(all.y)};
}

Try try_wayfield(const Problem& problem, const FootprintGrid& grid) {
  const RoadEdges ground(problem.outline);
  const auto planner = std::make_unique<freespace::ManoeuvrePlanner>(problem.chassis);
  Try result;
  Stopwatch stopwatch;
  planner->surroundings().reset(&ground);
  planner->begin(problem.start, 0.0, problem.goal);
  while (planner->paths().empty() && !planner->work(0.0)) {
  }
  if (planner->paths().empty()) return result;
  result.first_ms = stopwatch.lap_ms();
  const std::vector<freespace::Arc> arcs = planner->paths()[0].arcs;
  planner->work(kInfinity);
  result.final_ms = result.first_ms + stopwatch.lap_ms();
  for (std::size_t leg = 0; leg < planner->result().size(); ++leg)
    result.final_length += planner->result()[leg].length();

  Pose2 axle = problem.chassis.axle_of(problem.start);
  for (const freespace::Arc& arc : arcs) {
    const int steps = 1 + static_cast<int>(std::abs(arc.length) / kJudgeStep);
    for (int step = 0; step < steps; ++step) {
      axle = freespace::after(axle, {arc.curvature, arc.length / steps});
      result.touches |= !grid.is_free(problem.chassis.body_at(axle), 0.0);
    }
    result.first_length += std::abs(arc.length);
  }
  return result;
}

/// Wayfield's, which is less where the start or the goal lacks it.
double margin_for(const Problem& problem, const FootprintGrid& grid) {
  double margin = problem.chassis.margin;
  while (margin > 1e-4 && !(grid.is_free(Frame2::at(problem.start), margin) &&
                            grid.is_free(Frame2::at(problem.goal.pose), margin)))
    margin *= 0.8;
  return margin;
}

template <class MakePlanner>
Try try_peer(const Problem& problem, const FootprintGrid& grid, double seconds, MakePlanner make) {
  const Chassis& chassis = problem.chassis;
  const auto space = std::make_shared<ob::ReedsSheppStateSpace>(1.0 / chassis.max_curvature());
  const Box box = bounds_of(problem);
  ob::RealVectorBounds bounds(2);
  bounds.low = {box.x.low, box.y.low};
  bounds.high = {box.x.high, box.y.high};
  space->setBounds(bounds);
  const auto body_of = [&](const ob::State* state) {
    const auto* axle = state->as<PeerState>();
    return chassis.body_at({{axle->getX(), axle->getY()}, axle->getYaw()});
  };
  const auto state_of = [&](const Pose2& centre) {
    const Pose2 axle = chassis.axle_of(centre);
    ob::ScopedState<ob::ReedsSheppStateSpace> state(space);
    state->setXY(axle.position.x, axle.position.y);
    state->setYaw(axle.yaw);
    state.enforceBounds();
    return state;
  };

  og::SimpleSetup setup(space);
  const ob::SpaceInformationPtr& information = setup.getSpaceInformation();
  const double margin = margin_for(problem, grid);
  setup.setStateValidityChecker(
      [&](const ob::State* state) { return grid.is_free(body_of(state), margin); });
  information->setMotionValidator(std::make_shared<ob::ReedsSheppMotionValidator>(information));
  information->setStateValidityCheckingResolution(kPeerStep / space->getMaximumExtent());
  setup.setStartAndGoalStates(state_of(problem.start), state_of(problem.goal.pose));
  const auto any_path = std::make_shared<ob::PathLengthOptimizationObjective>(information);
  any_path->setCostThreshold(ob::Cost(std::numeric_limits<double>::max()));
  setup.setOptimizationObjective(any_path);
  setup.setPlanner(make(information));
  setup.setup();

  Stopwatch stopwatch;
  setup.getPlanner()->solve(ob::timedPlannerTerminationCondition(seconds));
  const double ms = stopwatch.lap_ms();
  if (!setup.haveExactSolutionPath()) return {};
  og::PathGeometric& path = setup.getSolutionPath();
  Try result{ms, path.length()};
  path.interpolate(static_cast<unsigned>(result.first_length / kJudgeStep));
  result.touches = std::ranges::any_of(
      path.getStates(), [&](const ob::State* state) { return !grid.is_free(body_of(state), 0.0); });
  return result;
}

void compare_on(const Scenario& scenario, int tries, double seconds) {
  const Problem problem = problem_of(scenario);
  const FootprintGrid grid(problem.outline, bounds_of(problem), problem.chassis.half,
                           problem.chassis.margin, problem.start.position);
  const auto rrt = [&](const ob::SpaceInformationPtr& information) {
    const auto planner = std::make_shared<og::RRTConnect>(information);
    planner->setRange(kRrtRange * 2.0 * problem.chassis.half.x);
    return planner;
  };
  const auto bit = [](const ob::SpaceInformationPtr& information) {
    const auto planner = std::make_shared<og::BITstar>(information, "kBITstar");
    planner->setSamplesPerBatch(kBitBatch);
    return planner;
  };
  const auto print = [&](const char* planner, const Try& result) {
    fmt::print("{},{},{},{},{:d},{},{}\n", scenario.name, planner, result.first_ms,
               result.first_length, result.touches, result.final_ms, result.final_length);
  };
  for (int i = 0; i < tries; ++i) {
    print("Wayfield", try_wayfield(problem, grid));
    print("RRTConnect", try_peer(problem, grid, seconds, rrt));
    print("BIT*", try_peer(problem, grid, seconds, bit));
  }
}

}  // namespace
}  // namespace wayfield

int main(int count, char** words) try {
  if (count < 4) throw wayfield::InputError("usage: ompl_parking TRIES SECONDS SCENARIO...");
  ompl::msg::setLogLevel(ompl::msg::LOG_ERROR);
  ompl::RNG::setSeed(1);
  fmt::print("problem,planner,first_ms,first_length,touches,final_ms,final_length\n");
  for (int i = 3; i < count; ++i)
    wayfield::compare_on(wayfield::load_scenario(words[i]), std::stoi(words[1]),
                         std::stod(words[2]));
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}
