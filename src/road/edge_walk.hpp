#pragma once

#include "wayfield/road/route.hpp"

namespace wayfield {

/// Calls `visit(right, left)` with the road's edges as points, over `stretch` and at most `stride`
/// apart. Every section is among them, so no corner of an edge is stepped over.
template <class Visit>
void walk_edges(const Route& route, Interval stretch, double stride, Visit visit) {
  const double spacing = route.line.length() / std::max(route.sections.size() - 1.0, 1.0);
  const double step = spacing / std::ceil(spacing / stride);
  const auto last = static_cast<long>(std::ceil(stretch.high / step));
  for (auto i = static_cast<long>(std::floor(stretch.low / step)); i <= last; ++i) {
    const LinePoint foot = route.line.at(i * step);
    const Interval edges = route.edges_at(i * step);
    visit(foot.beside(edges.low), foot.beside(edges.high));
  }
}

}  // namespace wayfield
