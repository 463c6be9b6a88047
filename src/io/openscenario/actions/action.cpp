#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {
namespace {

struct ActionKind {
  std::string_view name;
  bool is_private;
  ActionReader* read;  ///< Null for an element that only holds another.
};

constexpr auto kActions = std::to_array<ActionKind>({
    {"PrivateAction", true, nullptr},
    {"LongitudinalAction", true, nullptr},
    {"LateralAction", true, nullptr},
    {"RoutingAction", true, nullptr},
    {"GlobalAction", false, nullptr},
    {"TeleportAction", true, read_teleport},
    {"SpeedAction", true, read_speed},
    {"LongitudinalDistanceAction", true, read_longitudinal_distance},
    {"SynchronizeAction", true, read_synchronize},
    {"LaneChangeAction", true, read_lane_change},
    {"LaneOffsetAction", true, read_lane_offset},
    {"LateralDistanceAction", true, read_lateral_distance},
    {"FollowTrajectoryAction", true, read_follow_trajectory},
    {"AssignRouteAction", true, read_assign_route},
    {"AcquirePositionAction", true, read_acquire_position},
    {"AppearanceAction", true, read_appearance},
    {"ControllerAction", true, read_controller_action},
    {"ActivateControllerAction", true, read_controller_action},
    {"EntityAction", false, read_entity_action},
    {"ParameterAction", false, read_value_action},
    {"VariableAction", false, read_value_action},
    {"EnvironmentAction", false, read_environment},
});

class Instant : public Action {
 public:
  Instant(std::function<void(Stage&)> work, int actor) : Action(actor), work_(std::move(work)) {}

 private:
  bool start(Stage& stage) override {
    work_(stage);
    return true;
  }

  std::function<void(Stage&)> work_;
};

}  // namespace

void Action::begin(Stage& stage) {
  stop(stage);
  for (const int part : {0, 1}) {
    if ((control_ & (1 << part)) == 0) continue;
    Action*& master = actor(stage).masters[part];
    if (master != nullptr) master->stop(stage);
    master = this;
  }
  state_ = State::kRunning;
  if (start(stage)) end(stage, State::kEnded);
}

void Action::advance(Stage& stage, double step) {
  if (actor_ >= 0 && !actor(stage).present) stop(stage);
  if (state_ == State::kRunning && run(stage, step)) end(stage, State::kEnded);
}

void Action::stop(Stage& stage) {
  if (state_ == State::kRunning) end(stage, State::kStopped);
}

void Action::end(Stage& stage, State state) {
  state_ = state;
  if (actor_ >= 0) std::ranges::replace(actor(stage).masters, this, nullptr);
  let_go(stage);
}

ActionPointer instant(std::function<void(Stage&)> work, int actor) {
  return std::make_unique<Instant>(std::move(work), actor);
}

ActionPointer read_action(const Node& node, int actor, Context& context) {
  const auto* kind = std::ranges::find(kActions, node.name(), &ActionKind::name);
  if (kind == kActions.end() || kind->is_private != (actor >= 0)) throw node.unsupported();
  return kind->read != nullptr ? kind->read(node, actor, context)
                               : read_action(node.choice(), actor, context);
}

}  // namespace wayfield::openscenario
