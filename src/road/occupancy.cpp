#include "road/occupancy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <queue>
#include <utility>

#include "geometry/region.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

/// Calls `visit(first, end)` for each run of indices below `count` at which `holds`.
template <class Holds, class Visit>
void for_runs(int count, Holds holds, Visit visit) {
  for (int first = 0; first < count; ++first) {
    int end = first;
    while (end < count && holds(end)) ++end;
    if (end > first) visit(first, end);
    first = end;
  }
}

constexpr double kCorridorReach = 4.0;  // Body lengths to each side.

/// Bars the way behind `start`, from side to side, so that a search must set off forwards.
void bar_behind(const OccupancyGrid& grid, const Pose2& start, const Body& body,
                std::vector<float>& room) {
  const Frame2 frame = Frame2::at(start);
  const double step = 0.5 * grid.resolution;
  for (int layer = 4; layer < 10; ++layer) {
    for (const double side : {-step, step}) {
      for (int i = 0; i * step < kCorridorReach * body.length; ++i) {
        const int cell = grid.free_cell_at(frame.to_world({-layer * step, i * side}));
        if (cell < 0) break;
        room[cell] = 0.0F;
      }
    }
  }
}

void bar_around(const OccupancyGrid& grid, Vec2 place, double reach, std::vector<float>& room) {
  const double step = 0.5 * grid.resolution;
  const int count = static_cast<int>(reach / step);
  for (int i = -count; i <= count; ++i) {
    for (int k = -count; k <= count; ++k) {
      const int cell = grid.free_cell_at(place + Vec2{i * step, k * step});
      if (cell >= 0) room[cell] = 0.0F;
    }
  }
}

int roomy_cell_at(const OccupancyGrid& grid, const std::vector<float>& room, Vec2 point,
                  double least, const char* name) {
  const int cell = grid.free_cell_at(point);
  if (cell >= 0 && room[cell] >= least) return cell;
  const std::string place = fmt::format("the {} at ({:.1f}, {:.1f})", name, point.x, point.y);
  if (cell < 0) throw InputError(place + " is not on free ground that is joined to the start");
  throw InputError(fmt::format("{} is {:.2f} m from blocked ground, and the vehicle needs {:.2f} m",
                               place, room[cell], least));
}

/// The narrowest cell on the widest way between two that free ground joins.
int bottleneck(const OccupancyGrid& grid, const std::vector<float>& room, int first, int last) {
  std::priority_queue<std::pair<float, int>> open;
  std::vector<int> before(room.size(), -1);
  before[first] = first;
  for (open.emplace(room[first], first); !open.empty() && before[last] < 0;) {
    const int cell = open.top().second;
    open.pop();
    for (const auto [across, up] : {std::array{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
      const int next = cell + up * grid.columns + across;
      if (!grid.is_free(cell % grid.columns + across, cell / grid.columns + up) ||
          before[next] >= 0)
        continue;
      before[next] = cell;
      open.emplace(room[next], next);
    }
  }
  int narrowest = last;
  for (int cell = last; cell != first && cell >= 0; cell = before[cell]) {
    if (room[cell] < room[narrowest]) narrowest = cell;
  }
  return narrowest;
}

/// The farthest place lies in a corner. Drops the first points of `way`, which begins there, until
/// it is in the middle of the road with room ahead for the body's front.
void back_off(const OccupancyGrid& grid, const std::vector<float>& room, const Body& body,
              Polyline& way) {
  const auto room_at = [&](Vec2 point) { return room[grid.free_cell_at(point)]; };
  const auto steps = [&](double length) {
    return std::min<std::size_t>(length / grid.resolution, way.size() / 4);
  };
  const double widest =
      room_at(std::ranges::max(std::span(way).first(1 + steps(5.0 * body.length)), {}, room_at));
  const auto middle =
      std::ranges::find_if(way, [&](Vec2 point) { return room_at(point) > 0.85 * widest; });
  way.erase(way.begin(), middle + steps(0.5 * body.length));
}

}  // namespace

int OccupancyGrid::free_cell_at(Vec2 point) const {
  const Vec2 local = frame.to_local(point) / resolution;
  if (!(local.x >= 0.0 && local.x < columns && local.y >= 0.0 && local.y < rows)) return -1;
  const int cell = static_cast<int>(local.y) * columns + static_cast<int>(local.x);
  return free[cell] != 0 ? cell : -1;
}

Vec2 OccupancyGrid::centre_of(int cell) const {
  const int row = cell / columns;
  return frame.to_world(resolution * Vec2{cell % columns + 0.5, row + 0.5});
}

void OccupancyGrid::keep_joined_to(int cell) {
  std::vector<std::uint8_t> joined(free.size());
  std::vector<std::pair<int, int>> open{{cell % columns, cell / columns}};
  while (!open.empty()) {
    const auto [column, row] = open.back();
    open.pop_back();
    if (!is_free(column, row) || std::exchange(joined[row * columns + column], 1) != 0) continue;
    open.insert(open.end(),
                {{column, row - 1}, {column, row + 1}, {column - 1, row}, {column + 1, row}});
  }
  free = std::move(joined);
}

std::vector<float> OccupancyGrid::clearances() const {
  // Two sweeps with the steps of a king and a knight come within 3% of the straight distance.
  constexpr std::array<std::array<int, 2>, 8> kSteps{
      {{-1, 0}, {-2, -1}, {-1, -1}, {0, -1}, {1, -1}, {2, -1}, {-1, -2}, {1, -2}}};
  std::vector<float> room(free.size(), std::numeric_limits<float>::infinity());
  const int count = static_cast<int>(free.size());
  for (const int way : {1, -1}) {
    for (int i = 0; i < count; ++i) {
      const int cell = way > 0 ? i : count - 1 - i;
      if (free[cell] == 0) {
        room[cell] = 0.0F;
        continue;
      }
      for (const auto [across, up] : kSteps) {
        const int column = cell % columns + way * across;
        const int row = cell / columns + way * up;
        const double from = is_free(column, row) ? room[row * columns + column] : -0.5 * resolution;
        room[cell] =
            std::min<float>(room[cell], from + resolution * std::sqrt(across * across + up * up));
      }
    }
  }
  return room;
}

RoadSurface OccupancyGrid::surface() const {
  const auto corner = [&](int column, int row) {
    return frame.to_world({resolution * column, resolution * row});
  };
  RoadSurface result;
  std::vector<Segment> boundary;
  for (int row = 0; row <= rows; ++row) {
    for_runs(
        columns, [&](int c) { return is_free(c, row); },
        [&](int a, int b) {
          result.pieces.push_back(
              {corner(a, row), corner(b, row), corner(b, row + 1), corner(a, row + 1)});
        });
    for_runs(
        columns, [&](int c) { return is_free(c, row) && !is_free(c, row - 1); },
        [&](int a, int b) {
          boundary.push_back({corner(a, row), corner(b, row)});
        });
    for_runs(
        columns, [&](int c) { return !is_free(c, row) && is_free(c, row - 1); },
        [&](int a, int b) {
          boundary.push_back({corner(b, row), corner(a, row)});
        });
  }
  for (int column = 0; column <= columns; ++column) {
    for_runs(
        rows, [&](int r) { return is_free(column, r) && !is_free(column - 1, r); },
        [&](int a, int b) {
          boundary.push_back({corner(column, b), corner(column, a)});
        });
    for_runs(
        rows, [&](int r) { return !is_free(column, r) && is_free(column - 1, r); },
        [&](int a, int b) {
          boundary.push_back({corner(column, a), corner(column, b)});
        });
  }
  result.edges = chain(boundary);
  return result;
}

bool is_in_corridor(const OccupancyGrid& grid, const Pose2& pose, const Body& body) {
  const Vec2 step = 0.5 * grid.resolution * left_of(direction(pose.yaw));
  return std::ranges::all_of(std::array{step, -step}, [&](Vec2 aside) {
    for (int i = 0; i * norm(step) < kCorridorReach * body.length; ++i) {
      if (grid.free_cell_at(pose.position + i * aside) < 0) return true;
    }
    return false;
  });
}

Polyline way_across(const OccupancyGrid& grid, const Body& body, Vec2 start,
                    std::optional<double> heading, std::optional<Vec2> goal,
                    std::span<const Vec2> barred) {
  const double least = 0.55 * body.width;

  std::vector<float> room = grid.clearances();
  const int first = roomy_cell_at(grid, room, start, least, "start");
  int last = goal ? roomy_cell_at(grid, room, *goal, least, "goal") : first;
  const double roomy = std::min<double>(body.width, room[first]);
  if (heading) bar_behind(grid, {start, *heading}, body, room);
  for (const Vec2 place : barred) bar_around(grid, place, 0.6 * body.width, room);

  using Arrival = std::tuple<double, int, int>;  // Cost, cell, and the one before it.
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> open;
  std::vector<int> before(grid.columns * grid.rows, -1);
  int farthest = first;
  for (open.emplace(0.0, first, first); !open.empty() && !(goal && before[last] >= 0);) {
    const auto [cost, cell, previous] = open.top();
    open.pop();
    if (before[cell] >= 0) continue;
    before[cell] = previous;
    farthest = cell;
    if (!goal && room[cell] >= roomy) last = cell;
    for (int up = -1; up <= 1; ++up) {
      for (int across = -1; across <= 1; ++across) {
        const int next = cell + up * grid.columns + across;
        if (!grid.is_free(cell % grid.columns + across, cell / grid.columns + up) ||
            before[next] >= 0 || room[next] < least)
          continue;
        open.emplace(cost + std::hypot(across, up) * (1.0 + square(2.0 * body.width / room[next])),
                     next, cell);
      }
    }
  }
  if (!goal && norm(grid.centre_of(last) - start) < 2.0 * body.length) last = farthest;
  if (before[last] < 0) {
    const Vec2 place = grid.centre_of(bottleneck(grid, room, first, last));
    throw InputError(
        fmt::format("no way from the start to the goal is {:.2f} m wide, as the vehicle needs: the "
                    "widest is too narrow at ({:.1f}, {:.1f})",
                    2.0 * least, place.x, place.y));
  }
  Polyline way{grid.centre_of(last)};
  for (int cell = last; cell != first; cell = before[cell])
    way.push_back(grid.centre_of(before[cell]));
  if (!goal) back_off(grid, room, body, way);
  std::ranges::reverse(way);
  return way;
}

}  // namespace wayfield
