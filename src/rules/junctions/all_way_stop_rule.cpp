#include "rules/junctions/all_way_stop_rule.hpp"

namespace wayfield {
namespace {

/// Whether the way leads into the conflict, for a user who has stopped at its line or is past it.
bool is_due(const Situation& now, const Conflict& conflict, const Ways::Leg& leg) {
  constexpr double kAtLine = 4.0;  // m
  const Ways::User& user = now.ways->user_of(leg);
  const double to_line = now.ways->distance_to(leg, line_of_other(*now.route.map, conflict));
  const double beyond = conflict.merges ? conflict.other_s.low : conflict.other_s.high;
  return to_line < (user.stands() || user.accel > 0.0 ? kAtLine : 0.0) &&
         now.ways->distance_to(leg, beyond) + 0.5 * user.length.width() > 0.0;
}

}  // namespace

void AllWayStopRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  orders_.begin_cycle();
  for (const Junction& junction : junctions_ahead(now)) {
    const auto shared =
        std::ranges::find(junction.conflicts, Priority::kFirstCome, &Conflict::priority);
    if (shared == junction.conflicts.end()) continue;
    const StopLine line{shared->line};
    Order* order = orders_.of(now, line);
    if (order == nullptr || commitment_at(now, line.s) == Commitment::kFull) continue;
    if (!order->is_settled || line.s - now.front() > now.vehicle.length) *order = {};
    const Ways::User* first = nullptr;
    for (const Conflict& conflict : junction.conflicts) {
      if (conflict.priority != Priority::kFirstCome) continue;
      for (const Ways::Leg& leg : now.ways->legs()) {
        if (leg.lanelet != conflict.other || !is_due(now, conflict, leg)) continue;
        const Ways::User& user = now.ways->user_of(leg);
        if (!order->is_settled && !order->has(user.id) && order->count < order->earlier.size())
          order->earlier[order->count++] = user.id;
        // One who goes out of turn is let through as well.
        const bool goes_first = order->has(user.id) || !user.stands();
        if (goes_first && (first == nullptr || first->stands())) first = &user;
      }
    }
    order->is_settled = order->is_settled || stands_at(now, line);
    if (first != nullptr)
      constraints.push_back(
          wait_at(now, line.s, {Reason::kAllWayStop, first->id, first->position}));
  }
}

}  // namespace wayfield
