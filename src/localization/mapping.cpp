#include "wayfield/localization/mapping.hpp"

#include "localization/deskew.hpp"
#include "localization/laser_odometry.hpp"
#include "perception/voxels.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

// Lengths are in cells.
constexpr double kRecentSpacing = 0.2;
constexpr double kRememberEvery = 2.0;
constexpr double kRememberTurn = 0.2;  // rad
constexpr std::size_t kRecentScans = 5;

}  // namespace

MapBuilder::MapBuilder(double spacing) : spacing_(spacing), cubes_(std::make_unique<CubeIndex>()) {
  if (!(spacing > 0.0)) throw InputError("a map's spacing must be positive");
}

MapBuilder::MapBuilder(MapBuilder&&) noexcept = default;
MapBuilder& MapBuilder::operator=(MapBuilder&&) noexcept = default;
MapBuilder::~MapBuilder() = default;

void MapBuilder::add(std::span<const CloudView> clouds, const Pose3& map_from_vehicle) {
  const Vec3 place = map_from_vehicle.position;
  if (counts_.empty())
    cloud_.origin = {std::round(place.x), std::round(place.y), std::round(place.z)};
  const Pose3 vehicle{place - cloud_.origin, map_from_vehicle.axes};
  for (const CloudView& cloud : clouds) {
    const Pose3 lidar = vehicle * cloud.stated_mounting();
    for (std::size_t i = 0; i < cloud.size; ++i) {
      const Vec3 point = lidar * to_vec3(cloud[i]);
      const Vec3 scaled = (1.0 / spacing_) * point;
      if (!is_valid(cloud[i]) || !CubeIndex::reaches(scaled)) continue;
      const std::uint32_t cube = cubes_->add(CubeIndex::key_at(scaled));
      if (cube == counts_.size()) {
        counts_.push_back(0.0F);
        cloud_.points.emplace_back();
      }
      const Vec3 mean = to_vec3(cloud_.points[cube]);
      cloud_.points[cube] = to_point(mean + (1.0 / ++counts_[cube]) * (point - mean));
    }
  }
}

void MapBuilder::add(const Cloud& piece_of_map) {
  add(std::array{piece_of_map.view({})}, {piece_of_map.origin});
}

ScanOdometry::ScanOdometry(const LocalizationConfig& config)
    : config_(config), localizer_({}, {}, config) {}

ScanOdometry::ScanOdometry(ScanOdometry&&) noexcept = default;
ScanOdometry& ScanOdometry::operator=(ScanOdometry&&) noexcept = default;
ScanOdometry::~ScanOdometry() = default;

Fix ScanOdometry::update(double time, std::span<const CloudView> clouds) {
  const auto is_laser = [](const CloudView& cloud) { return static_cast<bool>(cloud.fan); };
  if (!lasers_ && recent_.empty() && !clouds.empty() && std::ranges::all_of(clouds, is_laser))
    lasers_ = std::make_unique<LaserOdometry>(config_);
  if (lasers_) return lasers_->update(time, clouds);

  Fix fix = localizer_.update(time, clouds);
  if (recent_.empty() && fix.match != Match::kNoPoints) {
    begin(time, clouds);
    return {.score = 1.0, .match = Match::kConverged, .converged = true};
  }
  if (first_ && fix.converged) {
    const std::unique_ptr<FirstSweep> first = std::move(first_);
    recent_.clear();
    remember(first->views, {.velocity = fix.velocity, .turn_rate = fix.turn_rate});
    localizer_.set_pose(first->time, {});
    fix = localizer_.update(time, clouds);
  }
  const Pose3 move = inverse(last_remembered_) * fix.map_from_vehicle;
  const bool moved_on =
      norm(move.position) > kRememberEvery * config_.cell || norm(turn_of(move)) > kRememberTurn;
  if (moved_on && (fix.converged || fix.match == Match::kDegenerate)) {
    first_.reset();
    remember(clouds, fix);
  }
  return fix;
}

void ScanOdometry::begin(double time, std::span<const CloudView> clouds) {
  const Deskewer deskewer(config_.deskew);
  remember(clouds, {});
  localizer_.set_pose(time + deskewer.middle_of(clouds), {});
  if (!deskewer.applies_to(clouds)) return;
  first_ = std::make_unique<FirstSweep>(FirstSweep{time, std::vector<Cloud>(clouds.size())});
  for (const CloudView& cloud : clouds) {
    Cloud& copy = first_->clouds[first_->views.size()];
    for (std::size_t i = 0; i < cloud.size; ++i) copy.points.push_back(cloud[i]);
    if (cloud.times != nullptr) copy.times.assign(cloud.times, cloud.times + cloud.size);
    copy.fan = cloud.fan;
    first_->views.push_back(copy.view(cloud.stated_mounting()));
  }
}

void ScanOdometry::remember(std::span<const CloudView> clouds, const Fix& fix) {
  MapBuilder scan(kRecentSpacing * config_.cell);
  scan.add(Deskewer(config_.deskew).straighten(clouds, {fix.velocity, fix.turn_rate}),
           fix.map_from_vehicle);
  recent_.push_back(scan.cloud());
  if (recent_.size() > kRecentScans) recent_.pop_front();
  MapBuilder map(kRecentSpacing * config_.cell);
  for (const Cloud& piece : recent_) map.add(piece);
  localizer_.set_map(map.cloud());
  last_remembered_ = fix.map_from_vehicle;
}

}  // namespace wayfield
