#include "perception/sight/sight.hpp"

namespace wayfield {
namespace {

// The rings of a 16-beam lidar are still this close, as a share of the range, at 20 m.
constexpr float kWidestGap = 0.5F;
constexpr float kLongestGuess = 30.0F;  // m without returns that may be wet road.
constexpr float kMappedRange = 27.0F;   // m
constexpr float kLeastFall = 0.07F;     // m
// Of `min_step`: a beam meets a ditch's far wall only a little below its top.
constexpr float kPitShare = 0.7F;
constexpr float kHighestKerb = 0.2F;      // m
constexpr float kShortestShadow = 0.35F;  // m
// Where beams that go down so steeply meet nothing, the ground is not merely over a rise.
constexpr float kVoidSlope = 0.12F;
constexpr float kHidden = 1e6F;

/// A beam 7 degrees down, the shallowest lowest beam in use, lands eight heights away.
float widest_blind_zone(float eye_height, float scale) { return 8.0F * eye_height + 2.5F * scale; }

}  // namespace

Sight::Sight(const FloorMap& floors, const Sieve& sieve, const PerceptionConfig& config,
             const VehicleBox& vehicle)
    : floors_(floors),
      sieve_(sieve),
      vehicle_(vehicle),
      scale_(floors.grid.scale()),
      min_step_(static_cast<float>(config.min_step) * scale_) {
  for (int sector = 0; sector < PolarGrid::kSectors; ++sector) {
    cosines_[sector] = static_cast<float>(floors.grid.bearing(sector).x);
    sines_[sector] = static_cast<float>(floors.grid.bearing(sector).y);
  }
}

void Sight::survey(float eye_height, bool all_round) {
  eye_height_ = eye_height;
  walks_.fill({});
  ground_count_ = 0;
  shadows_.clear();
  simd::dispatch([&] {
    floors_.for_each(
        [&](const Floors& floors) { step(floors, walks_[floors.sector / simd::kFloatLanes]); });
  });
  horizon_.eye = floors_.eye;
  for (std::size_t i = 0; i < walks_.size(); ++i) {
    simd::store(walks_[i].reach, &reach_[i * simd::kFloatLanes]);
    simd::store(walks_[i].seen, &horizon_.seen[i * simd::kFloatLanes]);
    simd::store(walks_[i].guessed, &horizon_.guessed[i * simd::kFloatLanes]);
  }
  find_voids(all_round);
}

void Sight::step(const Floors& floors, Walks& walks) {
  using enum Floor::Kind;
  using simd::Floats, simd::Ints, simd::larger, simd::load;
  const float tallest = std::max<float>(eye_height_, vehicle_.height);
  const Floats above = floors.z - load<Floats>(&floors_.surface[floors.cell]) -
                       load<Floats>(&floors_.level[floors.cell]);
  const Ints open = floors.are(kOpen);
  const Ints ground = open | floors.are(kSoft);
  const Ints obstacle = (floors.are(kUpright) | floors.are(kRaised)) & (above <= tallest);
  const Floats gap = floors.range - walks.range;
  const Floats fall = walks.z - floors.z;

  // The far wall of a ditch is upright.
  const Ints lower = (open | floors.are(kUpright)) & ~walks.screened &
                     (fall > kPitShare * min_step_) & (gap > kShortestShadow * scale_);
  if (simd::any(lower)) {
    for (int i = 0; i < simd::kFloatLanes; ++i) {
      if (lower[i] != 0 &&
          judge_fall({walks.range[i], walks.z[i]}, floors_.at(floors.ring, floors.sector + i)))
        walks.fallen[i] = -1;
    }
  }
  if (floors_.grid.inner_edge(floors.ring) < kMappedRange * scale_)
    list_ground(floors,
                ground & (fall < static_cast<float>(kSteepestSlope) * gap + kLeastFall * scale_));

  const Ints goes_on = (ground | obstacle) & ~walks.fallen;
  const Floats near_enough =
      larger(Floats{} + widest_blind_zone(eye_height_, scale_), (1.0F + kWidestGap) * walks.reach);
  walks.gapped |= goes_on & (floors.range > near_enough);
  const Ints counts = goes_on & ~walks.gapped;
  const Ints hides = obstacle & (floors.are(kUpright) | (above > 0.3F * eye_height_));
  walks.reach =
      counts ? larger(walks.reach, hides ? Floats{} + kHidden : floors.range) : walks.reach;
  walks.seen = (counts & ~walks.obstructed) ? floors.range : walks.seen;
  const Ints guesses = goes_on & ~walks.obstructed & (ground | counts) &
                       (floors.range - walks.guessed < kLongestGuess * scale_);
  walks.guessed = guesses ? floors.range : walks.guessed;
  walks.guessed = larger(walks.guessed, walks.seen);
  walks.obstructed |= obstacle;
  walks.screened = (walks.screened | obstacle) & ~ground;
  walks.range = ground ? floors.range : walks.range;
  walks.z = open ? floors.z : walks.z;
}

void Sight::list_ground(const Floors& floors, simd::Ints which) {
  using simd::Floats, simd::load;
  const Floats x =
      static_cast<float>(floors_.eye.x) + floors.range * load<Floats>(&cosines_[floors.sector]);
  const Floats y =
      static_cast<float>(floors_.eye.y) + floors.range * load<Floats>(&sines_[floors.sector]);
  std::size_t count = ground_count_;
#pragma GCC unroll 8
  for (int i = 0; i < simd::kFloatLanes; ++i) {
    ground_[count] = {x[i], y[i], floors.z[i]};
    count -= which[i];
  }
  ground_count_ = count;
}

bool Sight::judge_fall(Vec2 from, const Floor& to) {
  const Vec2 foot{to.range, to.z};
  const double gap = foot.x - from.x;
  const double drop = from.y - foot.y;
  // Ground is uneven, and each beam has its own error of elevation.
  const double doubt = 0.015 * std::min(gap, 0.3 * foot.x) +
                       0.004 * std::max(foot.x - 10.0 * scale_, 0.0) +
                       sieve_.grass_at(floors_.eye + from.x * floors_.grid.bearing(to.sector));
  if (drop <= kPitShare * min_step_ + doubt) return false;
  const std::optional<Vec2> before = next_ground(from.x, to.sector, -1);
  const std::optional<Vec2> after = next_ground(foot.x, to.sector, 1);
  const auto grade = [](Vec2 a, Vec2 b) { return (a.y - b.y) / (b.x - a.x); };
  const double slope =
      std::max(before ? grade(*before, from) : 0.0, after ? grade(foot, *after) : 0.0);
  const double fall = drop - gap * std::clamp(slope, 0.0, kSteepestSlope);
  // A ditch shows only the top of its far wall. Ground that stays down shows all its fall, and a
  // little one is a kerb.
  const double rise = after ? after->y - foot.y : drop;
  const bool is_ditch = rise > 0.4 * drop;
  if (fall <=
      doubt + (is_ditch ? kPitShare * min_step_ : std::max(min_step_, kHighestKerb * scale_)))
    return false;
  // The vehicle rocks on its wheels, so from them only a deep fall counts, or what rises again.
  const bool is_sure = from.x > 0.0 || fall > 0.15 * scale_ + 0.05 * gap;
  if (is_sure || is_ditch)
    add_shadow(to.sector, {from.x, foot.x}, is_sure ? fall : std::min(fall, rise));
  return is_sure && fall > doubt + min_step_;
}

std::optional<Vec2> Sight::next_ground(double range, int sector, int way) const {
  const double shortest = 0.5 * scale_ + 0.03 * range;  // Over less, a slope is mostly noise.
  if (range + way * shortest < 0.0) return std::nullopt;
  for (int ring = floors_.grid.ring_of(range + way * shortest);
       ring >= floors_.rings.first && ring < floors_.rings.second; ring += way) {
    if (floors_.kind_at(PolarGrid::cell(ring, sector)) != Floor::Kind::kOpen) continue;
    const Floor other = floors_.at(ring, sector);
    if (way * (other.range - range) >= shortest) return Vec2{other.range, other.z};
  }
  return std::nullopt;
}

/// Where the ground ends far sooner than the lidar sees elsewhere.
void Sight::find_voids(bool all_round) {
  std::array<float, PolarGrid::kSectors> ends;
  for (std::size_t i = 0; i < walks_.size(); ++i)
    simd::store(walks_[i].range, &ends[i * simd::kFloatLanes]);
  auto sorted = ends;
  const auto last = std::remove(sorted.begin(), sorted.end(), 0.0F);
  const auto usual = sorted.begin() + (last - sorted.begin()) * 9 / 10;
  std::nth_element(sorted.begin(), usual, last);
  const float limit = std::min(0.6F * *usual, eye_height_ / kVoidSlope);
  const int left_out = all_round ? 0 : PolarGrid::kSectors / 4;
  for (int sector = left_out; sector < PolarGrid::kSectors - left_out; ++sector) {
    const float end = ends[sector];
    if (end > 0.0F && end < limit &&
        walks_[sector / simd::kFloatLanes].screened[sector % simd::kFloatLanes] == 0)
      add_shadow(sector, {end, end + 0.3 * end + scale_}, kInfinity);
  }
}

void Sight::add_shadow(int sector, Interval ranges, double fall) {
  if (ranges.low > kMappedRange * scale_ || is_full(shadows_)) return;
  const Vec2 bearing = floors_.grid.bearing(sector);
  shadows_.push_back(
      {floors_.eye + ranges.low * bearing, floors_.eye + ranges.high * bearing, fall});
}

bool Sight::reaches(Vec2 place) const {
  // A sparse lidar leaves single sectors empty.
  const int sector = PolarGrid::sector_of(place - floors_.eye);
  return norm(place - floors_.eye) <=
         std::max({reach_[PolarGrid::wrapped(sector - 1)], reach_[sector],
                   reach_[PolarGrid::wrapped(sector + 1)]});
}

double blind_radius_of(const FloorMap& floors, float eye_height) {
  std::array<float, PolarGrid::kSectors> first{};
  const float widest = widest_blind_zone(eye_height, floors.grid.scale());
  simd::dispatch([&] {
    floors.for_each([&](const Floors& eight) {
      const auto nearest = simd::load<simd::Floats>(&first[eight.sector]);
      const simd::Ints is_first =
          eight.are(Floor::Kind::kOpen) & (nearest == 0.0F) & (eight.range <= widest);
      simd::store(is_first ? eight.range : nearest, &first[eight.sector]);
    });
  });
  const auto seen = std::remove(first.begin(), first.end(), 0.0F);
  const auto median = first.begin() + (seen - first.begin()) / 2;
  std::nth_element(first.begin(), median, seen);
  return *median;
}

}  // namespace wayfield
