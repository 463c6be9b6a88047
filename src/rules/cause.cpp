#include "wayfield/rules/cause.hpp"

#include <array>

namespace wayfield {
namespace {

struct ReasonWords {
  std::string_view name;
  std::string_view text;
};

/// In the order of Reason.
constexpr auto kReasonWords = std::to_array<ReasonWords>({
    {"unstated", ""},
    {"cruising", "cruising"},
    {"road_ahead", "slowing for the road"},
    {"unseen_ground", "holding back: the ground ahead is not seen"},
    {"moving_left", "moving left"},
    {"moving_right", "moving right"},
    {"following", "following slower traffic"},
    {"giving_way", "giving way"},
    {"obstacle", "slowing for an obstacle"},
    {"blocked", "stopping: the way is blocked"},
    {"goal_time", "keeping time for the goal"},
    {"tight_spot", "manoeuvring out of a tight spot"},
    {"route_end", "stopping at the route's end"},
    {"red_light", "stopping at a red light"},
    {"yellow_light", "stopping at a yellow light"},
    {"unknown_light", "stopping at a light whose colour is not known"},
    {"stop_sign", "stopping at a stop sign"},
    {"speed_limit", "keeping to the speed limit"},
    {"lane_direction", "keeping out of the oncoming lane"},
    {"queue", "waiting in a queue"},
    {"no_plan", "braking: the planner found no plan"},
    {"beyond_limits", "braking: the plan exceeds the vehicle's limits"},
    {"off_road", "braking: the plan leaves the road"},
    {"collision", "braking: the plan meets an obstacle"},
    {"no_stop_left", "braking: the plan leaves no way to stop"},
    {"traffic_ahead", "braking: traffic ahead may leave no room"},
    {"no_clear_plan", "no plan is clear, and braking would be no safer"},
    {"bad_input", "braking: the input cannot be trusted"},
    {"blind_corner", "slowing: someone may step out"},
    {"planning", "planning a manoeuvre"},
    {"manoeuvring", "manoeuvring"},
    {"backing_up", "backing up, for room to pull out"},
    {"no_way", "there is no way"},
    {"at_goal", "standing at the goal"},
    {"right_of_way", "giving way to traffic that has priority"},
    {"all_way_stop", "waiting for one who stopped first"},
    {"crossing", "giving way at a crossing"},
    {"cyclist", "letting a cyclist pass before turning"},
    {"no_room_beyond", "waiting for room beyond the junction"},
    {"blocked_view", "creeping: the view is blocked"},
    {"stand_off", "edging on: everyone is waiting"},
    {"lane_change", "looking for a gap to change lanes"},
    {"missed_turn", "the route's lane was not reached"},
    {"passenger_stop", "stopping for passengers"},
});
static_assert(kReasonWords.size() == static_cast<std::size_t>(Reason::kPassengerStop) + 1);

}  // namespace

std::string_view name_of(Reason reason) { return kReasonWords[static_cast<int>(reason)].name; }
std::string_view describe(Reason reason) { return kReasonWords[static_cast<int>(reason)].text; }

}  // namespace wayfield
