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
    return runs;
  }

  void apply(const Situation& now, std::vector<Constraint>& constraints) override {
    const Route& route = now.route;
    const std::size_t last = route.sections.size() - 1;
    const double spacing = route.line.length() / std::max<std::size_t>(last, 1);
    const auto index_at = [&](double s) -> std::size_t {
      return &route.section_at(s) - route.sections.data();
    };
    const std::size_t end = index_at(now.in_sight().high);
    for (std::size_t first = index_at(now.in_sight().low), i = first; i <= end; ++i) {
      const double limit = route.sections[i].speed_limit;
      if (i < end && route.sections[i + 1].speed_limit == limit) continue;
      // A section holds as far as halfway to the next.
      const Interval s{first == 0 ? -kInfinity : (first - 0.5) * spacing,
                       i == last ? kInfinity : (i + 0.5) * spacing};
      first = i + 1;
      if (limit == kInfinity) continue;
      const Vec2 place = route.line.at(std::max(s.low, now.s)).position;
      constraints.push_back({Constraint::Kind::kSpeed, s, limit, {Reason::kSpeedLimit, {}, place}});
    }
  }
};

}  // namespace wayfield
