#include "localization/laser_odometry.hpp"

#include "localization/symmetric.hpp"

namespace wayfield {
namespace {

// Lengths are in cells.
constexpr double kMarkSpacing = 0.1;
constexpr double kLaserLever = 4.0;  // Turns count as the way that a point this far off goes.
constexpr double kFinestReach = 0.3;
constexpr double kOnLine = 0.07;
constexpr std::size_t kFewestMarks = 10;
constexpr double kLeastScore = 0.35;
constexpr double kGoodScore = 0.8;
constexpr double kLeastLaserHold = 1.5;   // Returns, square on.
constexpr double kFalseLaserHold = 0.01;  // Of the firmest, from noise in the normals.

}  // namespace

/// The normal equations at a pose, in x, y and the turn times the lever.
struct LaserOdometry::Fit {
  Pose2 pose;
  ndt::Matrix<3> hold{};
  ndt::Vector<3> pull{};
  double score = 0.0;

  /// The directions that the returns hold are the last ones, from this index on.
  static int first_held(const std::array<ndt::Eigenpair<3>, 3>& ways) {
    const double least = std::max(kLeastLaserHold, kFalseLaserHold * ways[2].value);
    return static_cast<int>(std::ranges::count_if(ways, [&](auto& w) { return w.value < least; }));
  }
};

Fix LaserOdometry::update(double time, std::span<const CloudView> scans) {
  const double middle = deskewer_.middle_of(scans);
  const std::vector<Mark> marks = marks_of(deskewer_.straighten(scans, course_.motion(), middle));
  const Pose3 guess = course_.pose_at(time + middle);
  if (marks.size() < kFewestMarks) return {.map_from_vehicle = guess};
  if (marks_.empty()) {
    remember(marks, {});
    course_.restart(time + middle, {});
    return {.score = 1.0, .match = Match::kConverged, .converged = true};
  }
  Fix fix = match(flattened(guess), marks);
  course_.follow(time + middle, fix);
  const Pose2 pose = flattened(fix.map_from_vehicle);
  const bool moved_on = norm(pose.position - last_remembered_.position) > 0.5 * cell_ ||
                        std::abs(wrap_angle(pose.yaw - last_remembered_.yaw)) > 0.2 ||
                        fix.score < kGoodScore;
  if (moved_on && fix.match != Match::kMismatch) remember(marks, pose);
  fix.map_from_vehicle = fix.map_from_vehicle * course_.motion().move_in(-middle);
  return fix;
}

std::vector<LaserOdometry::Mark> LaserOdometry::marks_of(std::span<const CloudView> scans) const {
  constexpr double kFarthestMark = 100.0;
  constexpr double kStraight = 0.3;  // The sine of the sharpest bend in a line.
  std::vector<Mark> marks;
  for (const CloudView& scan : scans) {
    for (std::size_t i = 0; i < scan.size; ++i) {
      const Vec3 point = scan.vehicle_from_lidar * to_vec3(scan[i]);
      const Vec2 place{point.x, point.y};
      if (!is_valid(scan[i]) || !(norm(place) < kFarthestMark * cell_)) continue;
      if (marks.empty() || norm(place - marks.back().place) >= kMarkSpacing * cell_)
        marks.push_back({place});
    }
  }
  for (std::size_t i = 1; i + 1 < marks.size(); ++i) {
    const Vec2 before = normalized(marks[i].place - marks[i - 1].place);
    const Vec2 after = normalized(marks[i + 1].place - marks[i].place);
    if (std::abs(cross(before, after)) > kStraight || dot(before, after) < 0.0) continue;
    const Vec2 normal = left_of(normalized(marks[i + 1].place - marks[i - 1].place));
    marks[i].normal = marks[i + 1].normal = normal;
    if (marks[i - 1].normal == Vec2{}) marks[i - 1].normal = normal;
  }
  return marks;
}

const LaserOdometry::Mark* LaserOdometry::nearest_to(Vec2 place, double reach) const {
  const Mark* nearest = nullptr;
  const Disc probe{static_cast<float>(place.x), static_cast<float>(place.y),
                   static_cast<float>(reach)};
  index_.for_each_overlapping(probe, [&](int id) {
    if (nearest == nullptr ||
        squared_norm(marks_[id].place - place) < squared_norm(nearest->place - place))
      nearest = &marks_[id];
  });
  return nearest;
}

LaserOdometry::Fit LaserOdometry::fit_at(const Pose2& pose, std::span<const Mark> marks,
                                         double reach) const {
  constexpr double kLoneWeight = 0.3;  // A pole and a stray return on a wall look alike.
  const Frame2 frame = Frame2::at(pose);
  const double tolerance = kOnLine / kFinestReach * reach;
  Fit fit{pose};
  for (const Mark& mark : marks) {
    const Vec2 arm = frame.rotate(mark.place);
    const Mark* other = nearest_to(frame.origin + arm, reach);
    if (other == nullptr) continue;
    const Vec2 offset = other->place - frame.origin - arm;
    const Vec2 normal = other->normal != Vec2{} ? other->normal : frame.rotate(mark.normal);
    const bool lone = normal == Vec2{};
    const double miss = lone ? norm(offset) : dot(offset, normal);
    const double weight = 1.0 / square(1.0 + square(miss / tolerance));
    const auto add = [&](Vec2 way, double share) {
      const ndt::Vector<3> row{way.x, way.y, cross(arm, way) / (kLaserLever * cell_)};
      for (int i = 0; i < 3; ++i) {
        fit.pull[i] += share * row[i] * dot(offset, way);
        for (int j = 0; j < 3; ++j) fit.hold[i][j] += share * row[i] * row[j];
      }
    };
    add(lone ? Vec2{1.0, 0.0} : normal, lone ? kLoneWeight * weight : weight);
    if (lone) add({0.0, 1.0}, kLoneWeight * weight);
    fit.score += std::abs(miss) < 2.0 * tolerance ? 1.0 / marks.size() : 0.0;
  }
  return fit;
}

/// From coarse to fine. The pose stays as it is in directions that nothing holds.
LaserOdometry::Fit LaserOdometry::descend(Pose2 pose, std::span<const Mark> marks) const {
  constexpr int kMostSteps = 10;
  for (const double reach : {4.0 * kFinestReach, 2.0 * kFinestReach, kFinestReach}) {
    for (int step = 0; step < kMostSteps; ++step) {
      const Fit fit = fit_at(pose, marks, reach * cell_);
      const auto ways = ndt::eigenpairs<3>(fit.hold);
      double length = 0.0;
      for (int i = Fit::first_held(ways); i < 3; ++i) {
        const ndt::Vector<3>& way = ways[i].vector;
        const double share = ndt::inner(way, fit.pull) / ways[i].value;
        pose.position += share * Vec2{way[0], way[1]};
        pose.yaw += share * way[2] / (kLaserLever * cell_);
        length += std::abs(share);
      }
      if (length < 0.01 * reach * cell_) break;
    }
  }
  return fit_at(pose, marks, kFinestReach * cell_);
}

Fix LaserOdometry::match(const Pose2& guess, std::span<const Mark> marks) const {
  constexpr double kClearlyBetter = 1.1;
  constexpr double kUnknownPlace = 100.0;  // m
  Fit best = descend(guess, marks);
  for (const auto& [ahead, turn] : {std::pair{0.0, 0.25}, {0.0, -0.25}, {1.0, 0.0}, {-1.0, 0.0}}) {
    if (best.score >= kGoodScore) break;
    const Vec2 start = guess.position + ahead * cell_ * direction(guess.yaw);
    const Fit fit = descend({start, guess.yaw + turn}, marks);
    if (fit.score > kClearlyBetter * best.score) best = fit;
  }
  const auto ways = ndt::eigenpairs<3>(best.hold);
  const bool fits = best.score >= kLeastScore;
  const int first_held = fits ? Fit::first_held(ways) : 3;
  Fix fix{.map_from_vehicle = lifted(fits ? best.pose : guess), .score = best.score};
  fix.converged = first_held == 0;
  fix.match = fix.converged ? Match::kConverged : fits ? Match::kDegenerate : Match::kMismatch;
  if (fix.match == Match::kDegenerate) {
    const Vec2 way = normalized({ways[0].vector[0], ways[0].vector[1]});
    fix.unobserved = {way.x, way.y, 0.0};
  }
  constexpr std::array kAxes{0, 1, 5};
  for (int k = 0; k < 3; ++k) {
    ndt::Vector<3> way = ways[k].vector;
    way[2] /= kLaserLever * cell_;
    const double variance =
        k < first_held ? square(kUnknownPlace) : square(kOnLine * cell_) / ways[k].value;
    for (int i = 0; i < 9; ++i)
      fix.covariance[6 * kAxes[i / 3] + kAxes[i % 3]] += variance * way[i / 3] * way[i % 3];
  }
  return fix;
}

void LaserOdometry::remember(std::span<const Mark> marks, const Pose2& pose) {
  constexpr std::size_t kRememberedScans = 4;
  const Frame2 frame = Frame2::at(pose);
  for (const Mark& mark : marks)
    marks_.push_back({frame.to_world(mark.place), frame.rotate(mark.normal)});
  counts_.push_back(marks.size());
  if (counts_.size() > kRememberedScans) {
    marks_.erase(marks_.begin(), marks_.begin() + static_cast<std::ptrdiff_t>(counts_.front()));
    counts_.pop_front();
  }
  index_.clear();
  for (int id = 0; const Mark& mark : marks_)
    index_.add({static_cast<float>(mark.place.x), static_cast<float>(mark.place.y), 0.0F, id++});
  index_.sort();
  last_remembered_ = pose;
}

}  // namespace wayfield
