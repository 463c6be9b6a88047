#include "rules/queue_rule.hpp"

#include "rules/lanes/road_users.hpp"

namespace wayfield {

void QueueRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  using enum RoadUser::State;
  constexpr double kRoomToPass = 12.0;  // Lengths, from something parked to the queue beyond it.
  if (!now.rules.use_oncoming_lanes && !now.rules.traffic_reacts) return;
  const RoadUser* tail = nullptr;
  double head = -kInfinity;
  for (const RoadUser& user : now.users->all()) {
    if (user.s.middle() < now.s || user.across.distance(0.0) > 0.5 * now.vehicle.width) continue;
    if (user.state == kQueueing || user.state == kPausing) {
      head = std::max(head, user.s.high);
      tail = &user;
    } else if (user.state == kParked && tail != nullptr &&
               tail->s.low - user.s.high > kRoomToPass * now.vehicle.length) {
      tail = nullptr;
      head = -kInfinity;
    }
  }
  if (tail == nullptr) return;
  const Cause cause{Reason::kQueue, tail->id, tail->position};
  constraints.push_back(
      {.kind = Constraint::Kind::kOwnSide, .s = {-kInfinity, head}, .cause = cause});
  // One who only pauses may turn out to have parked, and is then left room to pull out.
  if (tail->state == kQueueing)
    constraints.push_back(
        {.kind = Constraint::Kind::kQueue, .s = {tail->s.low, head}, .cause = cause});
}

}  // namespace wayfield
