#include "report/packing.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace wayfield {
namespace {

constexpr double kShapeStep = 0.01;
constexpr double kPointStep = 0.05;
constexpr int kHeatTop = 63;

/// Leading digits are '#' to ';' and a number's last is '?' to '~': no quote and no "<".
constexpr int kLeadingBase = 25;
constexpr int kLastBase = 64;

void put_count(std::string& text, std::uint64_t value) {
  for (; value >= kLastBase; value /= kLeadingBase) {
    text += static_cast<char>('#' + value % kLeadingBase);
  }
  text += static_cast<char>('?' + value);
}

void put_signed(std::string& text, std::int64_t value) {
  put_count(text, value < 0 ? -2 * value - 1 : 2 * value);
}

/// Bounded, so that sums and differences stay exact in JavaScript.
std::int64_t steps_in(double value, double step) {
  constexpr double kMost = 1e14;
  return std::llround(std::clamp(value / step, -kMost, kMost));
}

/// Stores each value as its departure from the straight line through the two before.
class SmoothSequence {
 public:
  void put(std::string& text, std::int64_t value) {
    put_signed(text, value - last_ - slope_);
    slope_ = started_ ? value - last_ : 0;
    last_ = value;
    started_ = true;
  }

  /// The next value begins another sequence, nearby.
  void restart() {
    slope_ = 0;
    started_ = false;
  }

 private:
  std::int64_t last_ = 0;
  std::int64_t slope_ = 0;
  bool started_ = false;
};

}  // namespace

std::string pack_series(std::span<const double> values, double step) {
  std::string text;
  SmoothSequence sequence;
  std::int64_t steps = 0;
  for (const double value : values) {
    if (std::isfinite(value)) steps = steps_in(value, step);
    sequence.put(text, steps);
  }
  return text;
}

std::string pack_shapes(std::span<const Polyline> shapes, Vec2 origin) {
  std::string text;
  SmoothSequence x;
  SmoothSequence y;
  put_count(text, shapes.size());
  for (const Polyline& shape : shapes) {
    put_count(text, std::ranges::count_if(shape, [](Vec2 corner) { return is_finite(corner); }));
    x.restart();
    y.restart();
    for (const Vec2 corner : shape) {
      if (!is_finite(corner)) continue;
      x.put(text, steps_in(corner.x - origin.x, kShapeStep));
      y.put(text, steps_in(corner.y - origin.y, kShapeStep));
    }
  }
  return text;
}

std::string pack_points(std::span<const Polyline> groups, Vec2 origin, int stride) {
  std::vector<std::pair<std::int64_t, std::int64_t>> cells;
  for (const Polyline& group : groups) {
    for (const Vec2 point : group) {
      if (!is_finite(point)) continue;
      cells.emplace_back(steps_in(point.y - origin.y, kPointStep),
                         steps_in(point.x - origin.x, kPointStep));
    }
  }
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());

  // Along a row, one positive number a point. A zero begins a new row.
  std::string text;
  put_count(text, (cells.size() + stride - 1) / stride);
  std::pair<std::int64_t, std::int64_t> last;
  for (std::size_t i = 0; i < cells.size(); i += stride) {
    const auto [row, column] = cells[i];
    if (i > 0 && row == last.first) {
      put_count(text, column - last.second);
    } else {
      put_count(text, 0);
      put_signed(text, row - last.first);
      put_signed(text, column - last.second);
    }
    last = cells[i];
  }
  return text;
}

std::string pack_heat(const HeatMap& heat, Vec2 origin) {
  const std::vector<Polyline> sides{heat.starts, heat.ends};
  const bool sound = heat.columns > 0 && heat.starts.size() == heat.ends.size() &&
                     heat.values.size() == heat.starts.size() * heat.columns &&
                     std::ranges::all_of(sides, [](const Polyline& side) {
                       return std::ranges::all_of(side, [](Vec2 end) { return is_finite(end); });
                     });
  if (!sound) return {};
  std::string text = pack_shapes(sides, origin);
  put_count(text, heat.columns);
  for (const float value : heat.values) {
    put_count(text, value > 0.0F ? std::lround(std::min(value, 1.0F) * kHeatTop) : 0);
  }
  return text;
}

}  // namespace wayfield
