#pragma once

#include <deque>

#include "io/openscenario/document/node.hpp"
#include "io/openscenario/stage/entity.hpp"

namespace wayfield::openscenario {

/// How far an element of the storyboard has come.
struct Progress {
  enum Kind { kStory, kAct, kGroup, kManeuver, kEvent, kAction };
  enum State { kStandby, kRunning, kComplete };
  enum Transition { kStart, kEnd, kStop, kSkip };

  Kind kind = kStory;
  std::string path;  ///< Its name after those of its parents, each behind "::".
  State state = kStandby;
  std::array<int, 4> counts{};  ///< Of each transition,
  std::array<int, 4> ticks{};   ///< and when it was last made.
};

/// All that actions change and conditions look at.
struct Stage {
  explicit Stage(const opendrive::Network& network) : roads(network) {}

  Roads roads;
  std::vector<Entity> entities;
  Values parameters;
  Values variables;
  std::deque<Progress> progress;
  double time = 0.0;
  int tick = 0;

  /// Puts it there, and on the stage.
  void put(Entity& entity, const Spot& spot) const;
  /// Moves it by `distance` along its trajectory or, if it points that way, its lane; else
  /// straight.
  void carry(Entity& entity, double distance) const;
  /// Where `carry` would take it, as far as `reach` or until it has passed `until`.
  Path way_ahead(Entity entity, double reach, std::optional<Vec2> until = {}) const;
  /// Notes what it has done in a step that began at `before` with `speed`.
  void record(Entity& entity, Vec2 before, double speed, double step) const;
};

}  // namespace wayfield::openscenario
