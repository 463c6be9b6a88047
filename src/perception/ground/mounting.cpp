#include "perception/ground/mounting.hpp"

#include <array>
#include <random>
#include <span>

namespace wayfield {
namespace {

constexpr int kSurveySide = 24;          // Squares along each side of the survey.
constexpr double kSurveySquare = 1.5;    // m
constexpr double kMaxHeightError = 0.3;  // m. Load, suspension and a crest explain less.
constexpr double kMaxTilt = 0.22;        // As a slope: braking at the foot of a steep ramp.
constexpr double kLeastSupport =
    0.12;  // Share of the survey that ground takes up in dense traffic.

constexpr double kStatedShare = 0.25;  // Of the survey, that no wrong mounting puts on the ground.

using FloorSurvey = std::array<HeightSample, kSurveySide * kSurveySide>;

/// The lowest of some thousand points in each square around the vehicle. Weights favour the near
/// ones and add up to 1.
std::span<HeightSample> survey_floor(const CloudView& cloud, const Pose3& pose,
                                     const VehicleBox& vehicle, FloorSurvey& survey) {
  constexpr std::size_t kLooks = 1200;
  constexpr std::uint32_t kGoldenStep = 0x9E3779B9;  // Never falls in with the order of the beams.
  const std::size_t count = std::min(cloud.size, kLooks);
  std::array<Point, kLooks> looks;
  for (std::uint32_t i = 0; i < count; ++i) {
    looks[i] =
        cloud[static_cast<std::size_t>((i + 0x1p-32 * (i * kGoldenStep)) * cloud.size / count)];
  }

  const double side = kSurveySquare * vehicle.scale();
  survey.fill({{}, kInfinity, 0.0});
  for (const Point& raw : std::span(looks).first(count)) {
    const Vec3 point = pose * Vec3{raw.x, raw.y, raw.z};
    const Vec2 square = Vec2{point.x, point.y} / side + Vec2{0.5 * kSurveySide, 0.5 * kSurveySide};
    const bool inside = square.x > 0.0 && square.x < kSurveySide && square.y > 0.0 &&
                        square.y < kSurveySide && std::abs(point.z) < 100.0;
    const bool on_body =
        std::abs(point.x) < 0.6 * vehicle.length && std::abs(point.y) < 0.7 * vehicle.width;
    if (!inside || on_body || (raw.x == 0.0F && raw.y == 0.0F && raw.z == 0.0F)) continue;
    HeightSample& lowest =
        survey[static_cast<int>(square.y) * kSurveySide + static_cast<int>(square.x)];
    if (point.z < lowest.z) lowest = {{point.x, point.y}, point.z, 1.0};
  }
  const auto unseen = [](const HeightSample& sample) { return sample.weight == 0.0; };
  const std::span floor(survey.begin(), std::remove_if(survey.begin(), survey.end(), unseen));
  double total = 0.0;
  for (HeightSample& sample : floor) {
    sample.weight = 1.0 / (squared_norm(sample.place) + square(2.0 * side));
    total += sample.weight;
  }
  for (HeightSample& sample : floor) sample.weight /= total;
  return floor;
}

struct Candidate {
  Plane plane;
  double on = 0.0;     ///< Weight of the samples on the plane.
  double below = 0.0;  ///< Weight of those beneath it, where a ground has none.

  double support() const { return on - below; }
};

Candidate judged(const Plane& plane, std::span<const HeightSample> floor, double tolerance) {
  Candidate result{plane};
  for (const HeightSample& sample : floor) {
    const double height = sample.z - plane.at(sample.place);
    result.on += std::abs(height) < tolerance ? sample.weight : 0.0;
    result.below += height < -3.0 * tolerance ? sample.weight : 0.0;
  }
  return result;
}

Candidate refined(Plane plane, std::span<const HeightSample> floor, double tolerance) {
  for (const double gate : {1.5 * tolerance, tolerance, 0.5 * tolerance}) {
    PlaneFit fit;
    for (const HeightSample& sample : floor) {
      if (std::abs(sample.z - plane.at(sample.place)) < gate) fit.add(sample);
    }
    if (fit.weight() > 0.0) plane = fit.solve(plane.slope, 1e-2 * fit.weight());
  }
  return judged(plane, floor, tolerance);
}

/// The best of the planes through random triples. The seed is fixed.
Candidate dominant_plane(std::span<const HeightSample> floor, double tolerance) {
  std::minstd_rand random;
  Candidate best{{}, 0.0, 1.0};
  for (int trial = 0; trial < 100; ++trial) {
    PlaneFit fit;
    for (int i = 0; i < 3; ++i) {
      const HeightSample& sample = floor[random() % floor.size()];
      fit.add({sample.place, sample.z, 1.0});
    }
    const Candidate candidate = judged(fit.solve({}, 1e-2), floor, tolerance);
    if (candidate.support() > best.support()) best = candidate;
  }
  return refined(best.plane, floor, tolerance);
}

}  // namespace

MountingCheck check_mounting(const CloudView& cloud, const VehicleBox& vehicle) {
  MountingCheck check{cloud.vehicle_from_lidar};
  Vec3& sensor = check.vehicle_from_lidar.position;
  if (!cloud.height_known) sensor.z = 0.0;
  FloorSurvey survey;
  const std::span floor = survey_floor(cloud, check.vehicle_from_lidar, vehicle, survey);
  if (floor.size() < 6) return check;

  const double tolerance = 0.12 * vehicle.scale();
  Candidate ground = cloud.height_known ? refined({}, floor, tolerance) : Candidate{};
  // Beside a drop, much of the ground is below that on which the vehicle stands.
  const bool as_stated = ground.on > kStatedShare && std::abs(ground.plane.height) < tolerance;
  if (ground.support() < 0.4 && !as_stated) {
    const Candidate other = dominant_plane(floor, tolerance);
    if (other.support() > 1.5 * std::max(ground.support(), 0.0)) ground = other;
  }
  if (ground.support() < kLeastSupport && !as_stated) {
    if (ground.below > 0.3)
      check.problem =
          "the cloud does not fit the lidar's mounting: much of it lies below the ground";
    return check;
  }

  const double offset = ground.plane.at({sensor.x, sensor.y});
  check.height = sensor.z - offset;
  if (norm(ground.plane.slope) > kMaxTilt) {
    check.problem = "the cloud does not fit the lidar's mounting: the ground is tilted";
  } else if (check.height < 0.1 * vehicle.scale()) {
    check.problem = "the cloud does not fit the lidar's mounting: the ground is not below it";
  } else if (cloud.height_known && std::abs(offset) > kMaxHeightError * vehicle.scale()) {
    check.problem = "the cloud does not fit the lidar's mounting: the ground is at another height";
  } else {
    check.sees_ground = true;
    // In a dip the plane fits one side only, and the vehicle's own level is the better start.
    check.ground = ground.support() > 0.7 ? ground.plane : Plane{offset};
  }
  if (!cloud.height_known) {
    sensor.z = check.height;
    check.ground.height -= check.sees_ground ? offset : 0.0;
  }
  return check;
}

MountingCheck check_mounting_hemmed_in(CloudView cloud, const VehicleBox& vehicle,
                                       double measured) {
  if (!cloud.height_known && measured > 0.0) {
    cloud.vehicle_from_lidar.position.z = measured;
    cloud.height_known = true;
  }
  const MountingCheck check = check_mounting(cloud, vehicle);
  if (check.sees_ground || !cloud.height_known) return check;
  FloorSurvey survey;
  const std::span floor = survey_floor(cloud, cloud.vehicle_from_lidar, vehicle, survey);
  const Candidate ground = judged({}, floor, 0.12 * vehicle.scale());
  if (floor.size() < 6 || ground.below > 0.05 || (measured == 0.0 && ground.on < 0.02))
    return check;
  return {.vehicle_from_lidar = cloud.vehicle_from_lidar,
          .sees_ground = true,
          .height = cloud.vehicle_from_lidar.position.z};
}

}  // namespace wayfield
