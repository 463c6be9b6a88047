#include "localization/plan_view.hpp"

#include "perception/voxels.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield {
namespace {

/// A point for each square of at least `side` that holds points at several heights. Squares grow
/// until at most `most` are left.
Polyline plan_view(const Cloud& cloud, const Pose3& world_from_cloud, double side,
                   std::size_t most) {
  struct Column {
    Vec2 sum;
    int count = 0;
    Interval heights = Interval::none();
  };
  const Vec3 origin = world_from_cloud * cloud.origin;
  Polyline upright;
  do {
    CubeIndex squares;
    std::vector<Column> columns;
    for (const Point& point : cloud.points) {
      const Vec3 place = world_from_cloud.rotate(to_vec3(point));
      const Vec3 scaled{place.x / side, place.y / side, 0.0};
      if (!is_valid(point) || !CubeIndex::reaches(scaled)) continue;
      const std::uint32_t number = squares.add(CubeIndex::key_at(scaled));
      Column& column = number == columns.size() ? columns.emplace_back() : columns[number];
      column.sum += {place.x, place.y};
      ++column.count;
      column.heights.include(place.z);
    }
    upright.clear();
    for (const Column& column : columns) {
      if (column.heights.width() < 1.5 * side) continue;
      upright.push_back(Vec2{origin.x, origin.y} + column.sum / column.count);
    }
    side *= std::max(1.3, std::sqrt(1.0 * upright.size() / most));
  } while (upright.size() > most);
  return upright;
}

}  // namespace

void draw_map(const Cloud& map, double cell, Sketch& sketch) {
  sketch.add("map points", Sketch::Kind::kPoints, plan_view(map, {}, 0.2 * cell, 150'000));
}

void draw_scan(const Cloud& scan, const Pose3& map_from_scan, double cell, Sketch& sketch) {
  sketch.add("scan points", Sketch::Kind::kPoints,
             plan_view(scan, map_from_scan, 0.2 * cell, 4000));
}

}  // namespace wayfield
