#pragma once

// The parts of a YAML scenario. docs/scenarios.md describes the format.

#include "io/yaml_node.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

inline constexpr Interval kScenarioDistances{-1e5, 1e5};
inline constexpr Interval kScenarioSpeeds{0.0, 120.0};
inline constexpr Interval kScenarioTimes{0.0, limits::kDuration};

/// Returns the route, and lays the true road, its kerbs and its lights in `scenario`.
Route read_road(const YamlNode& road, Scenario& scenario);

/// Returns the `areas` under `root`, and adds them to the true road, with its kerbs round them.
std::vector<Polygon> read_areas(const YamlNode& root, Scenario& scenario);

/// Returns the outlines of the `walls` under `root`, and adds them to the actors.
std::vector<Polygon> read_walls(const YamlNode& root, Scenario& scenario);

/// Adds a fixed actor like `wall` for each convex piece of `outline`.
void add_wall(Actor wall, const Polygon& outline, std::vector<Actor>& actors);

/// The offset that `node` gives by `lane` or by `offset`, if it has either.
std::optional<double> read_offset(const YamlNode& node, const Route& route);

/// Adds an actor, or one for each convex piece of its outline.
void read_actor(const YamlNode& node, const Route& route, std::vector<Actor>& actors);

InjectedFault read_fault(const YamlNode& node);

}  // namespace wayfield
