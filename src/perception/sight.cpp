#include "perception/sight.hpp"

namespace wayfield {

void Sight::survey(const PolarGrid& grid, std::span<const Floor> floors, float sensor_height) {
  // The rings of a 16-beam lidar are still this close, as a share of the range, at 20 m.
  constexpr float kWidestGap = 0.5F;
  constexpr float kHidden = 1e6F;
  // A beam 7 degrees down, the shallowest lowest beam in use, lands eight heights away.
  const float blind = 8.0F * sensor_height + 2.5F * grid.scale();
  std::array<float, PolarGrid::kSectors> first{};
  reach_.fill(0.0F);
  for (const Floor& floor : floors) {
    float& reach = reach_[floor.sector];
    const float above = floor.z - floor.surface - floor.level;
    if (floor.kind == Floor::Kind::kSunken || floor.kind == Floor::Kind::kOwn ||
        above > sensor_height || floor.range > std::max(blind, (1.0F + kWidestGap) * reach)) {
      continue;
    }
    if (floor.kind == Floor::Kind::kOpen && first[floor.sector] == 0.0F) {
      first[floor.sector] = floor.range;
    }
    const bool hides = floor.kind == Floor::Kind::kUpright || above > 0.3F * sensor_height;
    reach = std::max(reach, hides ? kHidden : floor.range);
  }
  const auto seen = std::remove(first.begin(), first.end(), 0.0F);
  const auto median = first.begin() + (seen - first.begin()) / 2;
  std::nth_element(first.begin(), median, seen);
  blind_radius_ = *median;
}

bool Sight::reaches(Vec2 place) const {
  // A sparse lidar leaves single sectors empty.
  const int sector = PolarGrid::sector_of(place);
  return norm(place) <= std::max({reach_[PolarGrid::wrapped(sector - 1)], reach_[sector],
                                  reach_[PolarGrid::wrapped(sector + 1)]});
}

}  // namespace wayfield
