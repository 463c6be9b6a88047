#include "pilot/stages.hpp"
#include "road/detour.hpp"

namespace wayfield {

bool Pilot::find_another_way() {
  const Decision& decision = stages_->decision();
  if (decision.cause.code != Reason::kNoWay || !decision.cause.place) return false;
  const Pose2 pose = decision.state.pose();
  std::optional<Route> detour =
      find_detour(route(), pose, route().line.project_anywhere(pose).s, *decision.cause.place, {},
                  [](const Route& way) { return way.tight_stretches.empty(); });
  if (detour) set_route(std::move(*detour));
  return detour.has_value();
}

}  // namespace wayfield
