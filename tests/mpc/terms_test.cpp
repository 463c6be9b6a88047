// Every term's derivatives against finite differences. tests/test_project.py sees that none is left
// out.

#include <gtest/gtest.h>

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/corridor_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "mpc/terms/waypoint_term.hpp"
#include "planners/auto/envelope_term.hpp"
#include "planners/field/field_term.hpp"
#include "planners/race/terms.hpp"
#include "planners/risk/terms.hpp"
#include "planners/risk/uncertainty.hpp"
#include "road/road_edges.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"

namespace wayfield {
namespace {

using Variables = std::array<double, kVariableCount>;
constexpr int kStage = 10;

struct Sloped {
  double value = 0.0;
  Variables gradient{};

  void add(double part, double slope, Gradient partials) {
    value += part;
    for (const Partial& each : partials)
      gradient[static_cast<int>(each.variable)] += slope * each.value;
  }
};

/// What a term adds at `z`. Costs and limits are kept apart, so that neither hides the other.
struct Recorded final : StageModel {
  Sloped costs;
  std::vector<Sloped> limits;

  Recorded(const Term& term, const Scene& scene, const Variables& z, bool last) {
    const VehicleState state{{z[0], z[1]}, z[2], z[3], z[4], z[5], z[6], z[7]};
    const FrenetPoint place = scene.route->line.project(state.position, 20.0);
    term.add(scene,
             {kStage,
              last,
              0.1 * kStage,
              state,
              {z[8], z[9]},
              Frame2::at(state.pose()),
              place,
              scene.route->line.at(place.s)},
             *this);
  }
  void add_cost(double cost, double slope, double curvature, Gradient partials) override {
    EXPECT_GE(curvature, 0.0);
    costs.add(cost, slope, partials);
  }
  void add_limit(double value, Gradient partials, Penalty /*penalty*/) override {
    limits.emplace_back().add(value, 1.0, partials);
  }
  void bound(Variable /*variable*/, Interval /*range*/) override {}

  std::vector<Sloped> quantities() const {
    std::vector<Sloped> all = limits;
    all.push_back(costs);
    return all;
  }
};

/// A bend of 60 m radius, with an obstacle beside the way and one that crosses it.
class Terms : public ::testing::Test {
 protected:
  Terms() {
    stage_.add_box(stage_.route.line.to_world({21.0, 3.0}), {4.0, 1.8}).id = 1;
    stage_.add_box(stage_.route.line.to_world({29.0, -3.0}), {0.5, 0.5}, {0.3, 1.0}).id = 2;
  }

  void check(std::string_view name, const Term& term) const {
    constexpr double kNudge = 1e-5;
    testing::Random random(1);
    int compared = 0;
    int wrong = 0;
    for (int trial = 0; trial < 300; ++trial) {
      const Variables z = sample(random);
      const auto at = [&](int variable, double nudge) {
        Variables nudged = z;
        nudged[variable] += nudge;
        return Recorded(term, stage_.scene, nudged, trial % 2 == 0).quantities();
      };
      const std::vector<Sloped> here = at(0, 0.0);
      std::vector<Vec2> squares(here.size());  // Of the error, and of the gradient.
      for (int i = 0; i < kVariableCount; ++i) {
        const std::vector<Sloped> above = at(i, kNudge);
        const std::vector<Sloped> below = at(i, -kNudge);
        ASSERT_TRUE(above.size() == here.size() && below.size() == here.size()) << name;
        for (std::size_t k = 0; k < here.size(); ++k) {
          const double slope = (above[k].value - below[k].value) / (2.0 * kNudge);
          squares[k] += Vec2{square(slope - here[k].gradient[i]), square(slope)};
        }
      }
      for (const Vec2 each : squares) {
        compared += each.y > 0.0 ? 1 : 0;
        wrong += each.x > square(0.02) * each.y + 1e-12 ? 1 : 0;
      }
    }
    EXPECT_GE(compared, 100) << name;
    EXPECT_LE(wrong, compared / 100) << name << ", of " << compared;  // Some straddle a kink.
  }

  Variables sample(testing::Random& random) const {
    const LinePoint foot = stage_.route.line.at(random.uniform(17.0, 23.0));
    const Vec2 place = foot.beside(random.uniform(-1.5, 1.2));
    return {place.x,
            place.y,
            foot.heading + random.uniform(-0.15, 0.15),
            random.uniform(2.0, 15.0),
            random.normal(0.15),
            random.normal(4.0),
            random.normal(0.3),
            random.normal(0.4),
            random.normal(0.2),
            random.normal()};
  }

  testing::StagedScene stage_{RoadSection::with_lanes(2, 3.5), 10.0,
                              testing::arc_points(60.0, 1.5)};
  const Vehicle& car_ = stage_.vehicle;
  Trajectory reference_ = stage_.holding({0.0, 0.045});
};

TEST_F(Terms, AllGradientsMatchFiniteDifferences) {
  const Scene& scene = stage_.scene;
  check("tracking", TrackingTerm(reference_, {1.0, 2.0, 3.0, 4.0}));
  check("waypoint", WaypointTerm(reference_, 5, 2.0));
  check("smoothness", SmoothnessTerm(car_, 1.0, 2.0));
  check("envelope", autoplan::EnvelopeTerm(car_, reference_));
  check("road's sections", RoadEdgeTerm(car_));

  Goal goal;
  goal.s = {19.0, 20.0};
  goal.d = {-0.2, 0.2};
  goal.yaw = {0.2, 0.3};
  goal.speed = {5.0, 6.0};
  ArrivalTerm arrival(car_);
  arrival.aim(goal, kStage);
  check("arrival", arrival);

  PotentialField field({}, car_, 0.1, 30);
  field.update(scene, 0.0);
  check("corridor", CorridorTerm(car_, field.corridor(), 0.1));
  check("field", FieldTerm(field));

  risk::RiskMap map(car_, 0.1, 30);
  std::array<FrenetPoint, 16> way;
  for (std::size_t k = 0; k < way.size(); ++k) way[k].s = 10.0 + 1.0 * k;
  map.update(scene, way);
  const risk::SlipTerm slip(car_, 0.07);
  check("risk", risk::RiskTerm(car_, map, 10.0));
  check("no hurry", risk::NoHurryTerm(reference_));
  check("slip", slip);
  check("table", risk::TableTerm(risk::kFieldTable, reference_, 0.1));
  // With no spread it must pass its terms on unchanged.
  const risk::Uncertainty certain(car_, 0.1, 30);
  risk::ChanceTerm chance(certain, 0.05);
  chance.include(slip, 0.4);
  check("chance", chance);

  const race::Traction traction(car_, 10.0, 6.0);
  check("following", race::FollowingTerm(car_, reference_, 12.0));
  check("ellipse", race::EllipseTerm(traction));

  for (const char* preset : {"commonroad2", "bus", "risk-paper"})
    check(preset, GripTerm(Vehicle::preset(preset), 3.0));

  stage_.route.sections = {{{-3.0, 2.0}}, {{-1.5, 5.0}}, {{-2.5, 3.0}}};
  check("changing sections", RoadEdgeTerm(car_));
  Polyline notched;
  for (const FrenetPoint point :
       {FrenetPoint{10.0, -1.75}, {19.0, -1.75}, {20.0, -1.3}, {21.0, -1.75}, {30.0, -1.75}})
    notched.push_back(stage_.route.line.to_world(point));
  stage_.route.outline = std::make_shared<const RoadEdges>(std::span(&notched, 1));
  check("road's outline", RoadEdgeTerm(car_));

  // A half-plane is held still as the body moves, which only that of a wall does by itself.
  stage_.add_box({20.0, -2.2}, {60.0, 4.0});
  stage_.scene.forecasts = scene.forecasts.last(1);
  HalfPlaneTerm half_planes(car_, 30, 0.1);
  half_planes.convexify(scene, reference_, kInfinity);
  check("half-planes", half_planes);
}

}  // namespace
}  // namespace wayfield
