#include "io/openscenario/document/draws.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "wayfield/geometry/pose.hpp"

namespace wayfield::openscenario {
namespace {

constexpr Interval kNotNegative{0.0, limits::kCoordinates.high};

/// Above 0 and below 1.
double uniform(std::mt19937_64& engine) {
  return (static_cast<double>(engine() >> 12U) + 0.5) / 4503599627370496.0;
}

Draw evenly_in(Interval range) {
  return [=](std::mt19937_64& engine) {
    return fmt::format("{}", mix(range.low, range.high, uniform(engine)));
  };
}

/// Values outside the range are drawn again.
Draw read_normal(const Node& node) {
  const double mean = node.number("expectedValue");
  const double spread = std::sqrt(node.number("variance", kNotNegative));
  const Node limits = node.find("Range");
  const Interval range = limits ? read_range(limits) : Interval{};
  if (range.intersection(Interval{mean, mean}.grown(4.0 * spread)).width() < 0.01 * spread ||
      (spread == 0.0 && !range.contains(mean)))
    throw node.error("its <Range> holds next to none of the distribution");
  return [=](std::mt19937_64& engine) {
    while (true) {
      const double radius = std::sqrt(-2.0 * std::log(uniform(engine)));
      const double value = mean + spread * radius * std::cos(2.0 * kPi * uniform(engine));
      if (range.contains(value)) return fmt::format("{}", value);
    }
  };
}

Draw read_weighted(const Node& node, const char* part, Draw (*read_part)(const Node&)) {
  std::vector<Draw> parts;
  std::vector<double> sums;
  for (const Node& each : node.children(part)) {
    sums.push_back((sums.empty() ? 0.0 : sums.back()) + each.number("weight", kNotNegative));
    parts.push_back(read_part(each));
  }
  if (sums.empty() || sums.back() <= 0.0) throw node.error("no weight is above zero");
  return [=](std::mt19937_64& engine) {
    const auto chosen = std::ranges::lower_bound(sums, uniform(engine) * sums.back());
    return parts[chosen - sums.begin()](engine);
  };
}

}  // namespace

Interval read_range(const Node& node) {
  const double low = node.number("lowerLimit");
  return {low, node.number("upperLimit", {low, limits::kCoordinates.high})};
}

Draw read_draw(const Node& node) {
  if (node.name() == "UniformDistribution") return evenly_in(read_range(node.child("Range")));
  if (node.name() == "NormalDistribution") return read_normal(node);
  if (node.name() == "Histogram") {
    return read_weighted(node, "Bin",
                         [](const Node& bin) { return evenly_in(read_range(bin.child("Range"))); });
  }
  if (node.name() != "ProbabilityDistributionSet") throw node.unsupported();
  return read_weighted(node, "Element", [](const Node& element) -> Draw {
    return [value = element.text("value")](std::mt19937_64&) { return value; };
  });
}

}  // namespace wayfield::openscenario
