#include "perception/drawing.hpp"

#include <unordered_set>

namespace wayfield {
namespace {

/// One point from each patch of ground. Patches are larger far from the vehicle, and all grow until
/// at most `most` points are left.
Polyline thinned_for_drawing(Polyline points, double side, std::size_t most) {
  std::unordered_set<std::int64_t> squares;
  do {
    squares.clear();
    std::erase_if(points, [&](Vec2 point) {
      point = point / std::sqrt(1.0 + norm(point) / 5.0);
      return !squares
                  .insert(std::llround(point.x / side) * (1 << 20) + std::llround(point.y / side))
                  .second;
    });
    side *= 1.4;
  } while (points.size() > most);
  return points;
}

const char* layer_of(const Object& hull) {
  if (hull.id == Percept::kHoleId) return "holes";
  return hull.id == Percept::kRememberedId ? "remembered" : "hulls";
}

}  // namespace

void draw_scan(const ScanReader& reader, const GroundScan& scan, const Frame2& frame, double scale,
               Sketch& sketch) {
  const std::size_t most = std::clamp<std::size_t>(scan.labels.size() / 24, 1500, 6000);
  const auto add_points = [&](const char* name, Polyline points, double side) {
    points = thinned_for_drawing(std::move(points), side * scale, most);
    for (Vec2& point : points) point = frame.to_world(point);
    sketch.add(name, Sketch::Kind::kPoints, std::move(points));
  };
  const auto labelled = [&](PointLabel label) {
    Polyline points;
    for (std::size_t i = 0; i < scan.labels.size(); ++i) {
      if (scan.labels[i] == label) points.push_back(reader.position(i));
    }
    return points;
  };
  add_points("ground points", labelled(PointLabel::kDrivable), 0.15);
  add_points("points beyond a kerb", labelled(PointLabel::kBeyondStep), 0.25);
  Polyline raised;
  for (const Point& point : scan.obstacles) raised.push_back({point.x, point.y});
  add_points("obstacle points", std::move(raised), 0.08);
}

/// As strips three cells wide, which keeps a report small.
void draw_free_space(const RollingMap& map, Sketch& sketch) {
  const double side = 3.0 * map.cell_size();
  const Frame2 frame = map.frame();
  const int half = static_cast<int>(map.reach() / side);
  const auto corner = [&](double column, double row) {
    return frame.to_world({side * column, side * row});
  };
  for (int row = -half; row < half; ++row) {
    for (int column = -half, first = column; column <= half; ++column) {
      if (column < half && map.at(corner(column + 0.5, row + 0.5)) == Space::kFree) continue;
      if (column > first + 1) {
        sketch.add("seen free", Sketch::Kind::kPolygons,
                   {corner(first, row), corner(column, row), corner(column, row + 1),
                    corner(first, row + 1)});
      }
      first = column + 1;
    }
  }
}

void draw_hulls(std::span<const Object> hulls, Sketch& sketch) {
  for (const Object& hull : hulls) {
    const ConvexPolygon outline = hull.outline();
    sketch.add(layer_of(hull), Sketch::Kind::kPolygons, {outline.begin(), outline.end()});
  }
}

}  // namespace wayfield
