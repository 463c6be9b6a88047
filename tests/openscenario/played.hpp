#pragma once

#include <gmock/gmock.h>

#include "io/openscenario/scenario.hpp"
#include "io/openscenario/story/play.hpp"
#include "support/errors.hpp"
#include "support/open_files.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {

/// Plays `script` on `road`.
class Played : public ::testing::Test {
 protected:
  std::filesystem::path save() const {
    folder.write("road.xodr", road);
    return folder.write("scenario.xosc", script.text());
  }

  /// From the start. Returns Other.
  const openscenario::Entity& play_until(double time) {
    play.reset();
    source = openscenario::read_source({save()});
    play.emplace(*source);
    while (!play->is_over() && play->stage().time < time - 1e-6)
      play->step(openscenario::Play::kStep);
    return play->stage().entities.at(1);
  }

  /// When `conditions` first hold; infinite if not in 30 s.
  double time_of(const Xml& conditions) {
    script.stop = conditions;
    play_until(30.0);
    return play->is_over() ? play->stage().time : kInfinity;
  }

  std::string refusal() {
    return error_of([&] { play_until(10.0); });
  }

  ScratchFolder folder;
  Xml road = straight_road();
  Screenplay script;
  std::unique_ptr<const openscenario::Source> source;
  std::optional<openscenario::Play> play;
};

MATCHER_P3(IsAt, x, y, within, "") {
  *result_listener << "is at " << arg.pose.position.x << ", " << arg.pose.position.y;
  return norm(arg.pose.position - Vec2{1.0 * x, 1.0 * y}) <= within;
}

}  // namespace wayfield::testing
