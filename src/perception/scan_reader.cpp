#include "perception/scan_reader.hpp"

#include <optional>

#include "perception/ground/cell_rules.hpp"
#include "perception/ground/floors.hpp"
#include "perception/ground/slabs.hpp"
#include "perception/sieve/beam_step.hpp"
#include "perception/sight/way.hpp"

namespace wayfield {
namespace {

bool is_lidar(const CloudView& cloud) { return !cloud.fan; }

/// The grid's sectors are a single lidar's lines of sight. Several share the vehicle's centre.
Vec2 eye_of(std::span<const CloudView> clouds, double scale) {
  constexpr double kFarthest = 7.0;  // m that BinnedPoints has room for beyond the greatest range.
  if (std::ranges::count_if(clouds, is_lidar) != 1) return {};
  const Vec3 place = std::ranges::find_if(clouds, is_lidar)->vehicle_from_lidar.position;
  return norm({place.x, place.y}) < kFarthest * scale ? Vec2{place.x, place.y} : Vec2{};
}

}  // namespace

ScanReader::ScanReader(const PerceptionConfig& config, VehicleBox vehicle)
    : config_(validated(config)), vehicle_(vehicle) {
  make_room_for(2 * kUsualPoints / 3);
}

void ScanReader::make_room_for(std::size_t points) {
  const auto grow = [&](auto&... buffers) { (make_room(buffers, points + kPointBlock), ...); };
  grow(places_, z_, cells_, labels_, obstacles_, sources_, feet_);
}

const GroundScan& ScanReader::read(std::span<const CloudView> clouds, const RoadGuide& guide,
                                   bool follows) {
  scan_ = {};
  const Plane near = bin(clouds);
  if (has_lidar_) {
    find_ground(near, guide);
    lines_.trace(eye_height_, eye_spread_);
  }
  label(clouds, guide, follows);
  if (has_lidar_) {
    sight_.survey(eye_height_, manoeuvring_);
    list_steps();
  }
  if (scan_.problem.empty() && !follows) {
    Way way(guide, {}, vehicle_);
    scan_.seen_ahead =
        way.follow_while(config_.range * scale_, [&](Vec2 place) { return reaches(place); });
  }
  return scan_;
}

MountingCheck ScanReader::check_lidar(const CloudView& cloud, std::size_t index) {
  if (index >= heights_.size()) return check_mounting(cloud, vehicle_);
  if (manoeuvring_ && heights_[index] > 0.0)
    return check_mounting_hemmed_in(cloud, vehicle_, heights_[index]);
  const MountingCheck check = manoeuvring_ ? check_mounting_hemmed_in(cloud, vehicle_, 0.0)
                                           : check_mounting(cloud, vehicle_);
  heights_[index] = check.sees_ground ? check.height : 0.0;
  return check;
}

/// Checks each lidar's mounting and bins its points. Returns the ground under the grid's centre.
Plane ScanReader::bin(std::span<const CloudView> clouds) {
  count_ = 0;
  std::size_t laser_feet = 0;
  for (const CloudView& cloud : clouds) {
    count_ += cloud.size;
    laser_feet += cloud.fan ? cloud.size : 0;
  }
  make_room_for(count_ + laser_feet);
  floors_.clear();
  floors_.eye = eye_of(clouds, scale_);
  has_lidar_ = clouds.empty() || std::ranges::any_of(clouds, is_lidar);
  eye_height_ = eye_spread_ = 0.0F;

  const float margin = 0.2F * scale_;  // Mirrors and bumpers.
  const BinLimits limits{static_cast<float>(config_.range * scale_),
                         scale_,
                         {static_cast<float>(0.5 * vehicle_.length + margin),
                          static_cast<float>(0.5 * vehicle_.width + margin),
                          static_cast<float>(vehicle_.height + 1.0)},
                         floors_.eye};
  std::optional<Plane> near;
  bool measured = false;
  std::size_t first = 0;
  for (std::size_t index = 0; index < clouds.size(); ++index) {
    CloudView cloud = clouds[index];
    const BinnedPoints own = points().from(std::exchange(first, first + cloud.size));
    if (cloud.fan) {
      std::fill_n(own.cell, cloud.size, PolarGrid::kCells);
      std::fill_n(own.z, cloud.size, 0);
      continue;
    }
    const MountingCheck check = check_lidar(cloud, index);
    if (!std::exchange(measured, true)) scan_.sensor_height = check.height;
    if (scan_.problem.empty()) scan_.problem = check.problem;
    if (!near && check.sees_ground) near = check.ground;
    cloud.vehicle_from_lidar = check.vehicle_from_lidar;
    bin_points(cloud, limits, own, floors_);
    const Vec3 lidar = check.vehicle_from_lidar.position;
    eye_height_ = std::max<float>(eye_height_, lidar.z);
    eye_spread_ = std::max<float>(eye_spread_, norm(Vec2{lidar.x, lidar.y} - floors_.eye));
  }
  if (has_lidar_ && !near && scan_.problem.empty()) {
    scan_.problem = "the lidar shows no ground near the vehicle: check it and its mounting";
  }
  const Plane ground = near.value_or(Plane{});
  return {ground.at(floors_.eye), ground.slope};
}

void ScanReader::find_ground(const Plane& near, const RoadGuide& guide) {
  const RoadFrame road(guide, floors_.eye);
  floors_.find_kinds();
  surface_.fit(floors_, near, road);
  levels_.build(floors_);
  settle_floors(floors_, levels_, min_height_);
  drop_own_fittings(floors_, vehicle_);
  const double blind_radius = blind_radius_of(floors_, eye_height_);
  scan_.blind_radius = blind_radius + norm(floors_.eye);
  step_finder_.find(floors_, levels_, road, blind_radius);
  raise_slabs(floors_, min_height_);
  write_cell_rules({floors_, surface_, levels_, step_finder_}, min_height_,
                   vehicle_.height + config_.headroom * scale_, rules_.data());
}

void ScanReader::label(std::span<const CloudView> clouds, const RoadGuide& guide, bool follows) {
  const BinnedPoints binned = points();
  footprints_.covered.fill(false);
  Labelled found{labels_.data(), obstacles_.data(), sources_.data(), feet_.data(), &footprints_};
  if (has_lidar_) {
    label_points(binned, count_, rules_.data(), scale_, found);
  } else {
    std::fill_n(labels_.begin(), count_, PointLabel::kInvalid);
  }
  lasers_.clear();
  float beam_step = 0.0F;
  std::size_t first = 0;
  for (const CloudView& cloud : clouds) {
    if (cloud.fan) lasers_.read(cloud, first, binned, found);
    beam_step = std::max(beam_step, beam_step_of(cloud));
    first += cloud.size;
  }
  if (!has_lidar_ && lasers_.are_blind())
    scan_.problem =
        "every beam of the laser fails or ends on the vehicle: check it and its mounting";
  sieve_.sift(binned, {Frame2::at(guide.pose), beam_step, follows}, found, floors_);
  lasers_.add_feet(binned, found);

  // A tyre or the base of a wall is as low as the ground's own roughness, but has more above it.
  for (const std::int32_t i : std::span(feet_).first(found.foot_count)) {
    const Point foot = binned.at(i, scale_);
    if (!footprints_.at(foot.x, foot.y)) continue;
    labels_[i] = PointLabel::kObstacle;
    obstacles_[found.obstacle_count++] = {foot.x, foot.y,
                                          foot.z - CellRule::ground(rules_[cells_[i]])};
  }
  scan_.labels = std::span(labels_).first(count_);
  scan_.obstacles = std::span(obstacles_).first(found.obstacle_count);
}

/// Grass has edges and tufts that look like steps.
void ScanReader::list_steps() {
  steps_.clear();
  for (const Step& found : step_finder_.steps()) {
    const Step step{floors_.eye + found.start, floors_.eye + found.end, found.height};
    if (step.height > sieve_.grass_at(mix(step.start, step.end, 0.5))) steps_.push_back(step);
  }
  scan_.steps = steps_;
}

Vec2 ScanReader::position(std::size_t index) const {
  const Point point = BinnedPoints::unpacked(places_[index], z_[index], scale_);
  return {point.x, point.y};
}

bool ScanReader::is_veiled(Vec2 place) const {
  constexpr double kLeastSlope = 0.28;  // Of a beam that gets far enough into grass.
  const double grass = has_lidar_ ? sieve_.grass_at(place) : 0.0;
  return grass > 0.0 && kLeastSlope * norm(place - floors_.eye) >
                            std::max(eye_height_ - 0.5 * grass, 0.75 * scale_);
}

bool ScanReader::pass_through(Vec2 place, Interval heights) const {
  return (has_lidar_ && lines_.pass_through(place, heights)) ||
         lasers_.pass_through(place, heights);
}

Survey ScanReader::survey() const {
  if (!has_lidar_) return {.beams = *this, .horizons = lasers_.horizons()};
  // Beside a lidar, a laser does not vouch for the ground.
  return {.beams = *this,
          .ground = sight_.ground(),
          .shadows = sight_.shadows(),
          .horizons = std::span(&sight_.horizon(), 1)};
}

struct GroundFilter::Stages {
  Stages(const PerceptionConfig& config, VehicleBox vehicle) : reader(config, vehicle) {}

  ScanReader reader;
};

GroundFilter::GroundFilter(const PerceptionConfig& config, VehicleBox vehicle)
    : stages_(std::make_unique<Stages>(config, vehicle)) {}
GroundFilter::GroundFilter(GroundFilter&&) noexcept = default;
GroundFilter& GroundFilter::operator=(GroundFilter&&) noexcept = default;
GroundFilter::~GroundFilter() = default;

const GroundScan& GroundFilter::split(std::span<const CloudView> clouds, const RoadGuide& guide) {
  return stages_->reader.read(clouds, guide, false);
}

Vec2 GroundFilter::position(std::size_t index) const { return stages_->reader.position(index); }

}  // namespace wayfield
