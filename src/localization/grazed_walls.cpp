#include "localization/grazed_walls.hpp"

#include <bit>
#include <cstdint>

namespace wayfield::ndt {

namespace {

/// Whether some surfaces are thin, plumb and square to `along`, as the ends of parked cars and of
/// sheds are. What rings feign is thicker, and leans any way.
bool has_true_ends(const Placing& all, Vec2 along) {
  constexpr double kThickest = 0.045;   // Cells; a standard deviation.
  constexpr int kFewest = 10;           // Points.
  constexpr double kLeastShare = 0.15;  // Of those that face that way at all.
  int facing = 0;
  int ends = 0;
  for_each_pairing(all, [&](const Pairing& pairing) {
    const Point normal = pairing.cell.axes[0];
    const double lengthwise =
        pairing.is_pole() ? 0.0 : std::abs(dot(Vec2{normal.x, normal.y}, along));
    const bool thin = pairing.cell.precision[0] * square(kThickest * all.grid.side) > 1.0;
    facing += lengthwise > 0.4 ? 1 : 0;
    ends += lengthwise > 0.9 && std::abs(normal.z) < 0.05F && thin ? 1 : 0;
  });
  return ends >= std::max<double>(kFewest, kLeastShare * facing);
}

}  // namespace

void GrazedWalls::mark_wall(int strip, int reach) {
  if (strip >= reach && strip + reach < kStrips)
    std::fill_n(&by_wall_[strip - reach], 2 * reach + 1, true);
}

GrazedWalls GrazedWalls::high(const Placing& all) {
  constexpr double kLeastShare = 0.03;  // Of the points, in one strip.
  GrazedWalls walls(all);
  Placing placing = all;
  placing.points = all.points.first(std::min(kFewPoints, all.points.size()));
  const auto facing = [](const Pairing& pairing) {
    return pairing.is_pole() ? Vec2{} : Vec2{pairing.cell.axes[0].x, pairing.cell.axes[0].y};
  };
  Vec2 doubled;  // With their angles doubled, opposite directions add up.
  for_each_pairing(placing, [&](const Pairing& pairing) {
    doubled += Frame2{{}, facing(pairing)}.rotate(facing(pairing));
  });
  const Vec2 across = walls.across_ = direction(0.5 * angle_of(doubled));

  std::array<int, kStrips> counts{};
  for_each_pairing(placing, [&](const Pairing& pairing) {
    counts[strip_of(dot(walls.place_of(pairing), across))] +=
        std::abs(dot(facing(pairing), across)) > 0.95 ? 1 : 0;
  });
  for (int i = 0; i < kStrips; ++i) {
    if (counts[i] >= kLeastShare * placing.points.size()) walls.mark_wall(i, 2);
  }
  return walls;
}

std::optional<GrazedWalls> GrazedWalls::high_and_low(const Placing& all) {
  constexpr double kNearlyAll = 0.85;
  constexpr int kDirections = 180;
  constexpr double kLeastShare = 0.05;  // Of the upright points, in one strip.
  constexpr int kLeastLength = 6;       // Stretches of two cells that hold some of them.
  GrazedWalls walls(all);
  walls.rise_ = kAboveRails;
  std::array<Vec2, 400> storage;
  std::size_t count = 0;
  for_each_pairing(all, [&](const Pairing& pairing) {
    if (count < storage.size() && std::abs(pairing.cell.axes[0].z) < 0.95F)
      storage[count++] = walls.place_of(pairing);
  });
  const std::span upright = std::span(storage).first(count);

  std::array<int, kStrips> counts{};
  int most_in_line = -1;
  for (int i = 0; i < kDirections; ++i) {
    const Vec2 across = direction(kPi * i / kDirections);
    std::array<int, kStrips> tried{};
    for (const Vec2 place : upright) ++tried[strip_of(dot(place, across))];
    int in_line = 0;
    for (int k = 1; k + 2 < kStrips; ++k)
      in_line += (tried[k] + tried[k + 1]) * (tried[k] + tried[k + 1]);
    if (in_line <= most_in_line) continue;
    most_in_line = in_line;
    counts = tried;
    walls.across_ = across;
  }
  std::array<std::uint64_t, kStrips> stretches{};
  for (const Vec2 place : upright)
    stretches[strip_of(dot(place, walls.across_))] |=
        std::uint64_t{1} << strip_of(0.5 * cross(place, walls.across_));
  for (int i = 0; i < kStrips; ++i) {
    if (counts[i] >= kLeastShare * count && std::popcount(stretches[i]) >= kLeastLength)
      walls.mark_wall(i, 3);
  }
  const auto beside = std::ranges::count_if(
      upright, [&](Vec2 place) { return walls.by_wall_[strip_of(dot(place, walls.across_))]; });
  if (beside <= kNearlyAll * count || has_true_ends(all, left_of(walls.across_)))
    return std::nullopt;
  return walls;
}

bool GrazedWalls::cast_doubt_on(const Pairing& pairing) const {
  constexpr double kGrazing = 57.0;  // Columns half a degree apart are then half a cell apart.
  const Vec2 place = place_of(pairing);
  if (!by_wall_[strip_of(dot(place, across_))]) return false;
  if (pairing.is_pole() || squared_norm(place) > kGrazing * std::abs(dot(place, across_))) {
    return true;
  }
  const Vec3 normal = to_vec3(pairing.cell.axes[0]);
  if (std::abs(cross(across_, Vec2{normal.x, normal.y})) < 0.1) return false;
  // A true recess or cross wall goes on upward.
  const Cell* above = grid_.cell_at(vehicle_ + pairing.arm + Vec3{0.0, 0.0, rise_ * grid_.side});
  return above == nullptr || above->precision[1] > 0.0F ||
         std::abs(dot(to_vec3(above->axes[0]), normal)) < 0.97;
}

}  // namespace wayfield::ndt
