#include "perception/ground/surface.hpp"

namespace wayfield {
namespace {

// The threshold T of Algorithm 1, near the vehicle and for each metre from it.
constexpr double kInlierHeight = 0.1;
constexpr double kInlierGrowth = 0.003;
// By how much the slope may have changed where no ground was seen, and how high that may lead.
constexpr double kUnseenRise = 0.1;
constexpr double kUnseenFall = 0.2;
constexpr double kHighestRise = 0.8;  // m. Less than a car's roof.
constexpr double kSlopeKept = 0.9;    // From one band to the next: a slope does not go on for ever.
constexpr double kSeedWeight = 2.0;   // In samples, as is the next.
constexpr double kRoadWeight = 3.0;

}  // namespace

void Surface::fit(FloorMap& map, const Plane& near, const RoadFrame& road) {
  map_ = &map;
  pick_samples();
  if (road.mapped()) mark_road(road);
  // The first plane is trusted across the blind zone, but less ahead and behind, where a ramp
  // starts.
  const auto start = [&](int wedge) {
    const double trusted = 3.0 - 2.7 * std::pow(wedge_bearing(wedge).x, 4);
    return Patch{near, trusted * grid_.scale(), static_cast<float>(norm(near.slope))};
  };
  for (int band = 0; band < kBands; ++band) {
    for (int wedge = 0; wedge < kWedges; ++wedge) {
      patches_[band][wedge] = fitted(band, wedge, band == 0 ? start(wedge) : seed(band, wedge));
    }
    spread_sideways(band);
  }
  evaluate(map);
}

void Surface::pick_samples() {
  for (auto& row : blocks_) row.fill(kNoSample);
  for (auto& row : on_road_) row.reset();
  const auto pick = [&](const Floors& floors) {
    static_assert(simd::kFloatLanes == 2 * kBlockSectors);
    const auto least = [](simd::Words a, simd::Words b) { return a < b ? a : b; };
    const simd::Words cells =
        simd::Words{0, 1, 2, 3, 4, 5, 6, 7} + static_cast<std::uint32_t>(floors.cell);
    simd::Words keys = (simd::load<simd::Words>(map_->lowest(floors.cell)) & 0xFFFF0000U) | cells |
                       reinterpret_cast<simd::Words>(~floors.are(Floor::Kind::kOpen));
    // Compilers make one shuffle of each, and GCC 11 lacks the builtin for that.
    keys = least(
        keys, simd::Words{keys[2], keys[3], keys[0], keys[1], keys[6], keys[7], keys[4], keys[5]});
    keys = least(
        keys, simd::Words{keys[1], keys[0], keys[3], keys[2], keys[5], keys[4], keys[7], keys[6]});
    std::uint32_t* blocks = &blocks_[floors.ring / kBlockRings][floors.sector / kBlockSectors];
    blocks[0] = std::min<std::uint32_t>(blocks[0], +keys[0]);
    blocks[1] = std::min<std::uint32_t>(blocks[1], +keys[kBlockSectors]);
  };
  simd::dispatch([&] { map_->for_each(pick); });
}

void Surface::mark_road(const RoadFrame& road) {
  constexpr int kAcross = 8;
  const double scale = grid_.scale();
  for (double s = -20.0; s < 80.0; s += 0.5 + 0.05 * std::abs(s)) {
    const Frame2 station = road.at(s * scale);
    const Interval edges = road.edges_at(s * scale);
    for (int i = 0; i < kAcross; ++i) {
      const Vec2 place = station.to_world({0.0, mix(edges.low, edges.high, (i + 0.5) / kAcross)});
      if (!is_finite(place)) continue;
      on_road_[grid_.ring_of(norm(place)) / kBlockRings]
              [PolarGrid::sector_of(place) / kBlockSectors] = true;
    }
  }
}

Vec2 Surface::wedge_bearing(int wedge) const {
  const int middle = wedge * kPatchSectors + kPatchSectors / 2;
  return mix(grid_.bearing(middle - 1), grid_.bearing(middle), 0.5);
}

// The three patches inward are blended. One that saw ground lately counts for more, so the ground
// is carried round an obstacle into its shadow.
Surface::Patch Surface::seed(int band, int wedge) const {
  const double edge = grid_.inner_edge(band * kPatchRings);
  const Vec2 gate = edge * wedge_bearing(wedge);
  const double wedge_width = edge * kPatchSectors * PolarGrid::kSectorAngle;
  double total = 0.0;
  double height = 0.0;
  Patch blend;
  for (const int side : {-1, 0, 1}) {
    const Patch& inner = patches_[band - 1][(wedge + side + kWedges) % kWedges];
    const double seen_to = inner.seen_to - (side == 0 ? 0.0 : wedge_width);
    const double weight = 1.0 / square(std::max(edge - seen_to, 0.0) + 0.05 * edge);
    total += weight;
    height += weight * inner.plane.at(gate);
    blend.plane.slope += weight * inner.plane.slope;
    blend.seen_to = std::max(blend.seen_to, side == 0 || inner.support > 0 ? seen_to : 0.0);
  }
  blend.plane.slope = kSlopeKept / total * blend.plane.slope;
  blend.plane.height = height / total - dot(blend.plane.slope, gate);
  blend.steepness = patches_[band - 1][wedge].steepness;
  return blend;
}

// A patch in which no ground was found tries again from a neighbour in which some was.
void Surface::spread_sideways(int band) {
  const double edge = grid_.inner_edge(band * kPatchRings);
  const std::array<Patch, kWedges> first = patches_[band];
  for (int wedge = 0; wedge < kWedges; ++wedge) {
    const Patch& right = first[(wedge + kWedges - 1) % kWedges];
    const Patch& left = first[(wedge + 1) % kWedges];
    Patch prior = left.support > right.support ? left : right;
    if (first[wedge].support > 0 || prior.support < 2) continue;
    prior.seen_to = std::max(first[wedge].seen_to, 0.85 * edge);
    patches_[band][wedge] = fitted(band, wedge, prior);
  }
}

Surface::Patch Surface::fitted(int band, int wedge, const Patch& prior) const {
  constexpr int kRows = kPatchRings / kBlockRings;
  constexpr int kColumns = kPatchSectors / kBlockSectors;
  const double scale = grid_.scale();
  const double edge = grid_.inner_edge(band * kPatchRings);
  const double threshold = kInlierHeight * scale + kInlierGrowth * edge;

  // The first inliers: the farther from seen ground, the more the slope may have changed.
  std::array<HeightSample, kRows * kColumns> samples;
  std::array<float, kRows * kColumns> ranges;
  int count = 0;
  PlaneFit anchored;
  const Vec2 gate = std::min(prior.seen_to, edge) * wedge_bearing(wedge);
  anchored.add({gate, prior.plane.at(gate), kSeedWeight});
  PlaneFit fit = anchored;
  for (int row = band * kRows; row < (band + 1) * kRows; ++row) {
    for (int column = wedge * kColumns; column < (wedge + 1) * kColumns; ++column) {
      if (blocks_[row][column] == kNoSample) continue;
      const int cell = static_cast<int>(blocks_[row][column] & 0xFFFF);
      const Floor block = map_->at(cell / PolarGrid::kSectors, cell % PolarGrid::kSectors);
      const HeightSample sample{block.range * grid_.bearing(block.sector), block.z,
                                on_road_[row][column] ? kRoadWeight : 1.0};
      const double unseen = std::max(block.range - prior.seen_to, 0.0);
      const double height = sample.z - prior.plane.at(sample.place);
      if (height < threshold + std::min(kUnseenRise * unseen, kHighestRise * scale) &&
          height > -threshold - kUnseenFall * unseen) {
        fit.add(sample);
      }
      ranges[count] = block.range;
      samples[count++] = sample;
    }
  }

  Patch patch = prior;
  patch.support = 0;
  const double stiffness = square(scale) + 0.005 * square(edge);
  for (int iteration = 0; iteration < 3 && fit.weight() > anchored.weight(); ++iteration) {
    patch.plane = fit.solve(prior.plane.slope, stiffness);
    const double previous = fit.weight();
    fit = anchored;
    patch.seen_to = prior.seen_to;
    patch.support = 0;
    for (int i = 0; i < count; ++i) {
      const double height = samples[i].z - patch.plane.at(samples[i].place);
      if (height > threshold || height < -3.0 * threshold) continue;
      fit.add(samples[i]);
      ++patch.support;
      patch.seen_to = std::max<double>(patch.seen_to, ranges[i]);
    }
    patch.steepness = static_cast<float>(norm(patch.plane.slope));
    if (fit.weight() == previous) break;
  }
  return patch;
}

float Surface::height_at(float range, int sector) const {
  const int band =
      std::clamp((grid_.ring_of(range) - kPatchRings / 2) / kPatchRings, 0, kBands - 2);
  const float share = (range - band_middle(band)) / (band_middle(band + 1) - band_middle(band));
  return heights_[band][sector] + share * (heights_[band + 1][sector] - heights_[band][sector]);
}

// Heights are interpolated between the patches' middles, so that no border looks like a step.
void Surface::evaluate(FloorMap& map) {
  for (int band = 0; band < kBands; ++band) {
    const auto middle = [&](int wedge) {
      return static_cast<float>(
          patches_[band][wedge].plane.at(band_middle(band) * wedge_bearing(wedge)));
    };
    float from = middle(kWedges - 1);
    for (int wedge = 0; wedge < kWedges; ++wedge) {
      const float to = middle(wedge);
      for (int i = 0; i < kPatchSectors; ++i) {
        const int sector = PolarGrid::wrapped(wedge * kPatchSectors - kPatchSectors / 2 + i);
        heights_[band][sector] = from + (to - from) * ((i + 0.5F) / kPatchSectors);
      }
      std::fill_n(&steepness_[band][wedge * kPatchSectors], kPatchSectors,
                  patches_[band][wedge].steepness);
      from = to;
    }
  }
  std::array<float, kBands - 1> per_metre;
  for (int band = 0; band + 1 < kBands; ++band)
    per_metre[band] = 1.0F / (band_middle(band + 1) - band_middle(band));
  const auto interpolate = [&](const Floors& floors) {
    const int band = std::clamp((floors.ring - kPatchRings / 2) / kPatchRings, 0, kBands - 2);
    const auto inner = simd::load<simd::Floats>(&heights_[band][floors.sector]);
    const auto outer = simd::load<simd::Floats>(&heights_[band + 1][floors.sector]);
    const simd::Floats share = (floors.range - band_middle(band)) * per_metre[band];
    simd::store(inner + share * (outer - inner), &map.surface[floors.cell]);
  };
  simd::dispatch([&] { map.for_each(interpolate); });
}

}  // namespace wayfield
