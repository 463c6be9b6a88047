#include "perception/sight.hpp"

namespace wayfield {

void Sight::survey(const FloorMap& map, float sensor_height) {
  // The rings of a 16-beam lidar are still this close, as a share of the range, at 20 m.
  constexpr float kWidestGap = 0.5F;
  constexpr float kHidden = 1e6F;
  // A beam 7 degrees down, the shallowest lowest beam in use, lands eight heights away.
  const float blind = 8.0F * sensor_height + 2.5F * map.grid.scale();
  std::array<float, PolarGrid::kSectors> first{};
  reach_.fill(0.0F);
  const auto look = [&](const Floors& floors) {
    using enum Floor::Kind;
    using simd::Floats, simd::Ints, simd::load;
    const auto reach = load<Floats>(&reach_[floors.sector]);
    const auto nearest = load<Floats>(&first[floors.sector]);
    const Floats above =
        floors.z - load<Floats>(&map.surface[floors.cell]) - load<Floats>(&map.level[floors.cell]);
    const Ints counts =
        (floors.are(kOpen) | floors.are(kUpright) | floors.are(kRaised)) &
        (above <= sensor_height) &
        (floors.range <= simd::larger(Floats{} + blind, (1.0F + kWidestGap) * reach));
    const Ints is_first = counts & floors.are(kOpen) & (nearest == 0.0F);
    simd::store(is_first ? floors.range : nearest, &first[floors.sector]);
    const Ints hides = floors.are(kUpright) | (above > 0.3F * sensor_height);
    const Floats farthest = simd::larger(reach, hides ? Floats{} + kHidden : floors.range);
    simd::store(counts ? farthest : reach, &reach_[floors.sector]);
  };
  simd::dispatch([&] { map.for_each(look); });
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
