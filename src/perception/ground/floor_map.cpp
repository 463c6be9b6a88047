#include "perception/ground/floor_map.hpp"

namespace wayfield {

void FloorMap::clear() {
  for (const auto& [ring, sector] : std::span(occupied).first(occupied_count)) {
    cells[PolarGrid::cell(ring, sector) / simd::kFloatLanes] = {};
  }
}

void FloorMap::find_kinds() {
  constexpr std::uint32_t kUprightLayers = 0b111100;  // From 0.25 to 1.5 m above the lowest point.
  simd::dispatch([&] {
    std::size_t count = 0;
    for (int ring = 0; ring < PolarGrid::kRings; ++ring) {
      for (int sector = 0; sector < PolarGrid::kSectors; sector += simd::kFloatLanes) {
        occupied[count] = {ring, sector};
        count +=
            simd::any(simd::load<simd::Ints>(layers(ring * PolarGrid::kSectors + sector))) ? 1 : 0;
      }
    }
    occupied_count = count;
    for_each([&](const Floors& floors) {
      using enum Floor::Kind;
      const simd::Words above = layers_above(floors.cell);
      const simd::Ints there =
          (above & kUprightLayers) != 0 ? Floors::all(kUpright) : Floors::all(kOpen);
      simd::store(above == 0 ? Floors::all(kNone) : there, &kind[floors.cell]);
    });
  });
  rings = {};
  if (occupied_count > 0) rings = {occupied[0].first, occupied[occupied_count - 1].first + 1};
}

std::span<Floor> FloorMap::list_within(double range) {
  const int last = grid.ring_of(range);
  std::size_t count = 0;
  const auto list = [&](const Floors& floors) {
    if (floors.ring > last) return;
#pragma GCC unroll 8
    for (int i = 0; i < simd::kFloatLanes; ++i) {
      listed[count] = {floors.range[i],
                       floors.z[i],
                       surface[floors.cell + i],
                       level[floors.cell + i],
                       static_cast<std::uint16_t>(floors.sector + i),
                       static_cast<std::uint8_t>(floors.ring),
                       static_cast<Floor::Kind>(floors.kind[i])};
      count += floors.kind[i] != 0 ? 1 : 0;
    }
  };
  simd::dispatch([&] { for_each(list); });
  return std::span(listed).first(count);
}

}  // namespace wayfield
