#include "perception/sieve/returns.hpp"

namespace wayfield {

void Returns::begin(const BinnedPoints& binned, const Labelled& found) {
  binned_ = binned;
  points_ = {found.obstacles, found.obstacle_count};
  sources_ = {found.sources, found.obstacle_count};
  make_room(matter_, points_.size());
  taken_.reserve(matter_.size());
  index_.build(points_, 25.0F * scale_);
}

void Returns::take(int i, Matter matter) {
  matter_[i] = matter;
  taken_.push_back(i);
  ++taken_in_[index_.square_of(points_[i])];
}

void Returns::end(Labelled& found, FloorMap& floors) {
  for (const int i : taken_) {
    const bool is_grass = matter_[i] == Matter::kGrass;
    found.labels[sources_[i]] = is_grass ? PointLabel::kDrivable : PointLabel::kInvalid;
    const int square = index_.square_of(points_[i]);
    if (square == PointIndex::kBeyond || left_in(square) == 0) revise_floor(i, floors);
    if (left_in(square) == 0) found.footprints->at(points_[i].x, points_[i].y) = false;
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

void Returns::revise_floor(int i, FloorMap& floors) const {
  using enum Floor::Kind;
  if (is_from_laser(i)) return;
  const int cell = binned_.cell[sources_[i]];
  Floor floor = floors.at(cell / PolarGrid::kSectors, cell % PolarGrid::kSectors);
  if (floor.kind != kRaised && floor.kind != kUpright) return;
  const bool on_ground =
      floor.kind == kUpright && floor.z - floor.surface - floor.level < 0.1F * scale_;
  const Floor::Kind loose = matter_[i] == Matter::kGrass ? kSoft : kAirborne;
  floor.kind = on_ground ? kOpen : loose;
  floors.revise(floor);
}

}  // namespace wayfield
