#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Keeps to the limit of each stretch of road.
class SpeedLimitRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override {
    std::size_t runs = 1;
    for (std::size_t i = 1; i < route.sections.size(); ++i)
      runs += route.sections[i].speed_limit != route.sections[i - 1].speed_limit ? 1 : 0;
    return route.line.is_closed() ? runs + 2 : runs;
  }

  void apply(const Situation& now, std::vector<Constraint>& constraints) override {
    const Route& route = now.route;
    const long last = std::ssize(route.sections) - 1;
    const double spacing = route.line.length() / std::max(last, 1L);
    // On a closed line the sections count on from lap to lap, and one lap is looked at.
    const bool repeats = route.line.is_closed() && last > 0;
    const auto index_at = [&](double s) {
      return repeats ? std::lround(s / spacing) : &route.section_at(s) - route.sections.data();
    };
    const auto limit_at = [&](long i) { return route.section_at(i * spacing).speed_limit; };
    const long begin = index_at(now.in_sight().low);
    const long end = std::min(index_at(now.in_sight().high), begin + last);
    for (long first = begin, i = first; i <= end; ++i) {
      const double limit = limit_at(i);
      if (i < end && limit_at(i + 1) == limit) continue;
      // A section holds as far as halfway to the next.
      const Interval s{first == 0 && !repeats ? -kInfinity : (first - 0.5) * spacing,
                       i == last && !repeats ? kInfinity : (i + 0.5) * spacing};
      first = i + 1;
      if (limit == kInfinity) continue;
      const Vec2 place = route.line.at(std::max(s.low, now.s)).position;
      constraints.push_back({Constraint::Kind::kSpeed, s, limit, {Reason::kSpeedLimit, {}, place}});
    }
  }
};

}  // namespace wayfield
