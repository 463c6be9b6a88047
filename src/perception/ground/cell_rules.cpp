#include "perception/ground/cell_rules.hpp"

#include "perception/ground/point_loops.hpp"

namespace wayfield {
namespace {

using simd::Floats;
using simd::Ints;

/// How many of the lowest bits are set.
Ints count_low_ones(simd::Words bits) {
  const simd::Words first_zero = ~bits & (bits + 1);
  const Ints exponent = (reinterpret_cast<Ints>(simd::to_floats(first_zero)) >> 23 & 255) - 127;
  return first_zero == 0 ? Ints{} + 32 : exponent;
}

/// Heights are in kHeightUnit, and the last two are not negative.
Ints packed_rules(Ints ground, Ints margin, Ints ceiling, Ints low_label, Ints upright) {
  const Ints most = Ints{} + 63;
  return simd::larger(simd::smaller(ground, Ints{} + 32767), Ints{} - 32768) * 65536 |
         simd::smaller((margin + 4) >> 3, most) << 10 |
         simd::smaller((ceiling >> 6) + 1, most) << 4 | (upright & 8) | low_label;
}

}  // namespace

void write_cell_rules(const GroundFindings& found, float min_height, float headroom,
                      std::uint32_t* rules) {
  constexpr float kRough = 1.35F;       // How much rougher the ground may be beyond a kerb.
  constexpr float kBeamError = 0.001F;  // rad
  constexpr int kLayer = height_units(CellPoints::kLayer);
  const FloorMap& map = found.floors;
  const int highest_step = height_units(0.3F * map.grid.scale());
  const Ints clearance = Ints{} + height_units(headroom);
  const auto rules_for = [&](const Floors& floors) {
    using enum Floor::Kind;
    const auto level = simd::load<Floats>(&map.level[floors.cell]);
    const Ints ground = height_units(simd::load<Floats>(&map.surface[floors.cell]) + level);
    const Ints lowest = height_units(floors.z) - ground;
    const Floats roughness = found.steps.borders(floors) ? Floats{} + kRough : Floats{} + 1.0F;
    const Ints usual = height_units(roughness * min_height + kBeamError * floors.range +
                                    found.surface.steepness(floors) * map.grid.depth(floors.ring));
    // A cell that a kerb runs through holds ground as high as its neighbour's.
    const Ints step = found.levels.rise_to_neighbours(floors, height_units(level), highest_step);
    const Ints margin = floors.are(kRaised) ? simd::smaller(simd::larger(lowest - 8, Ints{}), usual)
                                            : simd::larger(usual, step + (5 * usual >> 3));

    // What rises from below the clearance with no wide gap is one obstacle to its top.
    const simd::Words layers = map.layers_above(floors.cell);
    const Ints top = lowest + kLayer * (count_low_ones(layers | layers << 1 | layers << 2) - 2);
    const Ints ceiling = simd::larger(clearance, top & (lowest < clearance));
    const Ints low_label = found.steps.cuts_off(floors) & static_cast<int>(PointLabel::kBeyondStep);
    const Ints packed = packed_rules(ground, margin, ceiling, low_label, floors.are(kUpright));
    simd::store(floors.are(kOwn) ? Ints{} + CellRule::kInvalid : packed, &rules[floors.cell]);
  };
  simd::dispatch([&] { map.for_each(rules_for); });
  rules[PolarGrid::kCells] = CellRule::kInvalid;
}

}  // namespace wayfield
