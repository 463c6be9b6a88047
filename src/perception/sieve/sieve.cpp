#include "perception/sieve/sieve.hpp"

namespace wayfield {
namespace {

constexpr float kNeighbourSteps = 2.2F;  // Two returns to either side are neighbours.
constexpr float kRangeNoise = 0.04F;     // m between two returns from one surface.
constexpr float kRingStep = 0.04F;       // rad. A little more than between a 16-beam lidar's rings.
// m between beams, from which a thing that matters may give a single return.
constexpr float kCoarseSpacing = 0.28F;
constexpr float kRoughGround = 0.2F;  // m. A lone return so low is from a kerb or a clod.
constexpr int kFewReturns = 8;  // In three squares by three. Among more, none is taken for lone.

/// How many neighbours a return needs among so many lone ones in 25 square metres. Chance gives
/// a return the more, the more there are.
int neighbours_needed(int flakes) {
  constexpr int kInClearAir = 3;  // Leaves and edges give so many.
  return 1 + static_cast<int>(2.4 * std::sqrt(std::max(flakes - kInClearAir, 0)));
}

}  // namespace

Sieve::Sieve(float scale, float soft_height) : scale_(scale), soft_height_(soft_height) {}

void Sieve::sift(const Scan& scan, Labelled& found, FloorMap& floors) {
  scan_ = &scan;
  points_ = {found.obstacles, found.obstacle_count};
  sources_ = {found.sources, found.obstacle_count};
  make_room(matter_, points_.size());
  taken_.reserve(matter_.size());
  index_.build(points_);
  if (soft_height_ > 0.0F) find_grass();
  find_strays();
  thin_out_weather();
  remove(found, floors);
}

/// A rock in the grass shows as returns side by side, behind which no beam gets.
void Sieve::find_grass() {
  blades_.fill(0);
  std::fill(near_solid_.begin(), near_solid_.end(), false);
  for (const int square : index_.squares()) {
    bool solid = false;
    index_.for_each_in(square,
                       [&](int i) { solid = solid || (!is_passed(i) && has_neighbours(i, 2)); });
    if (solid) PointIndex::for_block(square, [&](int near) { near_solid_[near] = true; });
  }
  const auto mow = [&](int i) {
    if (is_low(i)) take(i, Matter::kGrass);
  };
  index_.for_each_in(PointIndex::kBeyond, mow);
  for (const int square : index_.squares()) {
    if (near_solid_[square]) continue;
    index_.for_each_in(square, mow);
    if (taken_in_[square] > 0) tally(square, 1, blades_);
  }
}

void Sieve::find_strays() {
  const auto left_in = [&](int square) { return index_.count(square) - taken_in_[square]; };
  lone_.clear();
  lone_points_.clear();
  for (const int square : index_.squares()) {
    if (left_in(square) > kFewReturns) continue;
    int around = 0;
    PointIndex::for_block(square, [&](int near) { around += left_in(near); });
    if (around > kFewReturns) continue;
    index_.for_each_in(square, [&](int i) {
      const bool judged = range_of(i) * scan_->beam_step < kCoarseSpacing * scale_;
      if (!judged || matter_[i] != Matter::kSolid || has_neighbours(i, 1) || is_full(lone_)) return;
      lone_.push_back(i);
      lone_points_.push_back(points_[i]);
    });
  }
  strays_.add(lone_points_, scan_->vehicle, scan_->follows);
  flakes_.fill(0);
  for (std::size_t k = 0; k < lone_.size(); ++k) {
    if (strays_.is_orderly(k)) continue;
    take(lone_[k], Matter::kAirborne);
    if (is_passed(lone_[k])) tally(index_.square_of(lone_points_[k]), 1, flakes_);
  }
}

void Sieve::thin_out_weather() {
  for (const int square : index_.squares()) {
    const int needed = neighbours_needed(flakes_[patch_of(square)]);
    if (needed == 1) continue;
    index_.for_each_in(square, [&](int i) {
      if (matter_[i] == Matter::kSolid && is_passed(i) && !has_neighbours(i, needed))
        take(i, Matter::kAirborne);
    });
  }
}

void Sieve::remove(Labelled& found, FloorMap& floors) {
  for (const int i : taken_) {
    const bool is_ground = matter_[i] == Matter::kGrass || points_[i].z < kRoughGround * scale_;
    found.labels[sources_[i]] = is_ground ? PointLabel::kDrivable : PointLabel::kInvalid;
    const int square = index_.square_of(points_[i]);
    if (taken_in_[square] < index_.count(square) && square != PointIndex::kBeyond) continue;
    found.footprints->at(points_[i].x, points_[i].y) = false;
    revise_floor(i, floors);
  }
  // From the back, so that the point which fills a gap is one that stays.
  std::ranges::sort(taken_, std::greater());
  for (const int i : taken_) {
    taken_in_[index_.square_of(points_[i])] = 0;
    matter_[i] = Matter::kSolid;
    found.obstacles[i] = found.obstacles[--found.obstacle_count];
    found.sources[i] = found.sources[found.obstacle_count];
  }
  taken_.clear();
}

void Sieve::revise_floor(int index, FloorMap& floors) const {
  using enum Floor::Kind;
  const int cell = scan_->points.cell[sources_[index]];
  if (cell == PolarGrid::kCells) return;
  Floor floor = floors.at(cell / PolarGrid::kSectors, cell % PolarGrid::kSectors);
  if (floor.kind != kRaised && floor.kind != kUpright) return;
  const bool on_ground =
      floor.kind == kUpright && floor.z - floor.surface - floor.level < 0.1F * scale_;
  floor.kind = on_ground ? kOpen : (matter_[index] == Matter::kGrass ? kSoft : kAirborne);
  floors.revise(floor);
}

bool Sieve::is_grassy(Vec2 place) const {
  if (soft_height_ == 0.0F) return false;
  const int square = index_.square_of(to_point({place.x, place.y}));
  return square == PointIndex::kBeyond || blades_[patch_of(square)] > 0;
}

int Sieve::patch_of(int square) {
  return (square / PointIndex::kSide / kPatchSquares + 2) * kPatchSide +
         square % PointIndex::kSide / kPatchSquares + 2;
}

void Sieve::tally(int square, int count, Tally& counts) {
  const int middle = patch_of(square);
  for (int row = -2; row <= 2; ++row) {
    for (int column = -2; column <= 2; ++column)
      counts[middle + row * kPatchSide + column] += count;
  }
}

bool Sieve::is_low(int index) const {
  return points_[index].z <= soft_height_ &&
         scan_->points.cell[sources_[index]] != PolarGrid::kCells;
}

bool Sieve::is_passed(int index) const {
  const std::int32_t source = sources_[index];
  return scan_->lines.pass_beneath(scan_->points.cell[source], range_of(index),
                                   scan_->points.z[source] * kHeightUnit);
}

bool Sieve::has_neighbours(int index, int wanted) const {
  const float range = range_of(index);
  const float noise = kRangeNoise * scale_;
  return index_.has_neighbours(index, wanted,
                               std::max(kNeighbourSteps * scan_->beam_step * range, noise),
                               kRingStep * range + noise);
}

float Sieve::range_of(int index) const {
  return static_cast<float>(norm(Vec2{points_[index].x, points_[index].y} - scan_->lines.eye()));
}

void Sieve::take(int index, Matter matter) {
  matter_[index] = matter;
  taken_.push_back(index);
  ++taken_in_[index_.square_of(points_[index])];
}

// Whether a cloud runs ring by ring or column by column, a return's neighbour follows soon.
float beam_step_of(const CloudView& cloud) {
  constexpr Interval kSteps{0.2 * kPi / 180.0, kPi / 180.0};
  constexpr std::size_t kProbes = 15;
  constexpr std::size_t kSoon = 260;  // Two returns from each of 128 beams.
  if (cloud.fan)
    return static_cast<float>(std::max(std::abs(cloud.fan.angle_increment), kSteps.low));
  std::array<double, kProbes> steps;
  std::size_t count = 0;
  for (std::size_t probe = 0; probe < kProbes && cloud.size > 0; ++probe) {
    std::size_t first = probe * cloud.size / kProbes;
    const std::size_t last_try = std::min(first + kSoon, cloud.size - 1);
    while (first < last_try && !is_valid(cloud[first])) ++first;
    if (!is_valid(cloud[first])) continue;
    const Vec3 own = to_vec3(cloud[first]);
    double least = square(kSteps.high);
    for (std::size_t i = first + 1; i < std::min(first + kSoon, cloud.size); ++i) {
      const Vec3 other = to_vec3(cloud[i]);
      const double sine_squared =
          1.0 - square(dot(own, other)) / (dot(own, own) * dot(other, other));
      if (sine_squared > square(0.1 * kSteps.low) && sine_squared < least) least = sine_squared;
    }
    steps[count++] = least;
  }
  if (count == 0) return kSteps.high;
  std::nth_element(steps.begin(), steps.begin() + count / 2, steps.begin() + count);
  return static_cast<float>(kSteps.clamp(std::sqrt(steps[count / 2])));
}

}  // namespace wayfield
