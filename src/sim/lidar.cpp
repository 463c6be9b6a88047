#include "sim/lidar.hpp"

#include <algorithm>
#include <array>

#include "wayfield/localization/motion.hpp"

namespace wayfield {
namespace {

constexpr float kNoReturn = 1e9F;
constexpr std::size_t kNoiseDraws = 1 << 14;

/// As on automotive sensors, beams crowd where they meet the road some 30 m out.
std::vector<float> beam_slopes(const LidarConfig& config) {
  constexpr double kFocus = -0.06;   // rad
  constexpr double kSpread = 0.035;  // rad
  const double first = std::asinh((config.lowest - kFocus) / kSpread);
  const double last = std::asinh((config.highest - kFocus) / kSpread);
  std::vector<float> slopes(config.beams);
  for (int i = 0; i < config.beams; ++i) {
    slopes[i] = std::tan(kFocus + kSpread * std::sinh(mix(first, last, i / (config.beams - 1.0))));
  }
  return slopes;
}

/// `line` in pieces of at most `longest`, without the corners that lie within 1 cm of a chord.
Polyline in_straight_pieces(const Polyline& line, double longest) {
  Polyline corners{line.front()};
  for (std::size_t start = 0, end = 1; end < line.size(); start = end++) {
    const auto straight_to = [&](std::size_t last) {
      return norm(line[last] - line[start]) <= longest &&
             std::all_of(&line[start], &line[last], [&](Vec2 point) {
               return norm(point - nearest_on_segment(point, line[start], line[last])) < 0.01;
             });
    };
    while (end + 1 < line.size() && straight_to(end + 1)) ++end;
    const int pieces = static_cast<int>(std::ceil(norm(line[end] - line[start]) / longest));
    for (int i = 1; i <= pieces; ++i) {
      corners.push_back(mix(line[start], line[end], static_cast<double>(i) / pieces));
    }
  }
  return corners;
}

void add_pavement(const Kerb& kerb, double longest, std::vector<Solid>& pavements) {
  if (kerb.line.empty()) return;
  const Polyline line = in_straight_pieces(kerb.line, longest);
  const auto back_of = [&](std::size_t i) {
    const Vec2 along = line[std::min(i + 1, line.size() - 1)] - line[i == 0 ? 0 : i - 1];
    return line[i] + kerb.width * left_of(normalized(along));
  };
  for (std::size_t i = 0; i + 1 < line.size(); ++i) {
    std::array corners{line[i], line[i + 1], back_of(i + 1), back_of(i)};
    pavements.push_back({ConvexPolygon::hull_of(corners), 0.0, kerb.height});
  }
}

/// The distances at which a ray from the origin is inside `outline`.
Interval ray_crossing(const ConvexPolygon& outline, Vec2 bearing) {
  Interval inside = Interval::none();
  for (int i = 0; i < outline.size(); ++i) {
    const double from = cross(bearing, outline[i]);
    const double to = cross(bearing, outline.after(i));
    if ((from > 0.0) == (to > 0.0)) continue;
    inside.include(dot(bearing, mix(outline[i], outline.after(i), from / (from - to))));
  }
  return inside.intersection({0.0, kInfinity});
}

/// The bearings that `outline` spans from the origin, without wrapping round.
Interval bearings_of(const ConvexPolygon& outline) {
  const double first = angle_of(outline[0]);
  Interval span = Interval::none();
  for (const Vec2& corner : outline) span.include(first + wrap_angle(angle_of(corner) - first));
  return span.width() < kPi ? span : Interval{-kPi, kPi};
}

}  // namespace

Lidar::Lidar(const LidarConfig& config, const Landscape& landscape, unsigned seed)
    : config_(validated(config)),
      landscape_{landscape.profile, {}},
      slopes_(beam_slopes(config_)),
      random_(seed + 1),
      reach_(config.beams * config.columns) {
  // A piece of pavement is flat, so it must be short to follow a hill.
  const double longest = landscape.profile.empty() ? 40.0 : 3.0;
  for (const Kerb& kerb : landscape.kerbs) add_pavement(kerb, longest, pavements_);
  for (int i = 0; i < config.columns; ++i) {
    bearings_.push_back(direction(2.0 * kPi * i / config.columns));
  }
  std::mt19937 engine(seed);
  std::normal_distribution<float> normal;
  noise_.resize(kNoiseDraws + config.beams);
  for (float& error : noise_) error = config.noise * normal(engine);
  cloud_.points.reserve(reach_.size());
}

CloudView Lidar::scan(const Pose2& vehicle, std::span<const Solid> solids) {
  aim(vehicle);
  for (int column = 0; column < config_.columns; ++column) cast_on_ground(column);
  for (const Solid& pavement : pavements_) cast_on(pavement);
  for (const Solid& solid : solids) cast_on(solid);
  collect_returns();
  return cloud_.view({{0.0, 0.0, config_.height}});
}

double Lidar::grade_at(Vec2 place) const {
  const Vec2 half_base{0.7 * config_.height, 0.0};  // A wheelbase is about 1.4 sensor heights.
  return (landscape_.height_at(place + half_base) - landscape_.height_at(place - half_base)) /
         (2.0 * half_base.x);
}

Pose3 Lidar::world_from_vehicle(const Pose2& vehicle) const {
  const Vec2 place = vehicle.position;
  const Pose3 slope = Pose3::from_angles({place.x, place.y, landscape_.height_at(place)}, 0.0,
                                         -std::atan(grade_at(place)), 0.0);
  return slope * lifted({{}, vehicle.yaw});
}

void Lidar::aim(const Pose2& vehicle) {
  grade_ = grade_at(vehicle.position);
  world_from_lidar_ = world_from_vehicle(vehicle) * Pose3{{0.0, 0.0, config_.height}};
  frame_ = {{world_from_lidar_.position.x, world_from_lidar_.position.y}, direction(vehicle.yaw)};
}

// A column's rays stay in one upright plane, and the vehicle's tilt is added to their slopes.
void Lidar::cast_on_ground(int column) {
  const Vec2 bearing = frame_.rotate(bearings_[column]);
  const double tilt = grade_ * bearing.x;
  const auto below_sensor = [&](double distance) {
    return landscape_.height_at(frame_.origin + distance * bearing) - world_from_lidar_.position.z -
           tilt * distance;
  };
  float* reach = &reach_[column * config_.beams];
  int beam = 0;
  Vec2 near{0.0, below_sensor(0.0)};
  const auto extend_to = [&](double distance) {
    const Vec2 far{distance, below_sensor(distance)};
    const double slope = (far.y - near.y) / (far.x - near.x);
    for (; beam < config_.beams && slopes_[beam] * far.x <= far.y; ++beam) {
      reach[beam] = (near.y - slope * near.x) / (slopes_[beam] - slope);
    }
    near = far;
  };
  const std::vector<Vec2>& profile = landscape_.profile;
  for (std::size_t i = 0; i < profile.size(); ++i) {
    const Vec2 bend = profile[bearing.x > 0.0 ? i : profile.size() - 1 - i];
    const double distance = (bend.x - frame_.origin.x) / bearing.x;
    if (distance > near.x && distance < config_.range) extend_to(distance);
  }
  extend_to(config_.range);
  std::fill(reach + beam, reach + config_.beams, kNoReturn);
}

void Lidar::cast_on(const Solid& solid) {
  if (solid.outline.empty() || solid.outline.distance(frame_.origin) > config_.range) return;
  const ConvexPolygon outline = solid.outline.seen_from(frame_);
  const Interval span = bearings_of(outline);
  const double columns_per_radian = config_.columns / (2.0 * kPi);
  for (int i = std::ceil(span.low * columns_per_radian); i <= span.high * columns_per_radian; ++i) {
    const int column = (i + 2 * config_.columns) % config_.columns;
    const Interval crossing = ray_crossing(outline, bearings_[column]);
    if (!crossing.empty()) cast_through(column, crossing, solid);
  }
}

void Lidar::cast_through(int column, Interval crossing, const Solid& solid) {
  const Vec2 bearing = frame_.rotate(bearings_[column]);
  const auto level_ray_height = [&](double distance) {
    return static_cast<float>(world_from_lidar_.position.z + grade_ * bearing.x * distance -
                              landscape_.height_at(frame_.origin + distance * bearing));
  };
  const float level_in = level_ray_height(crossing.low);
  const float level_out = level_ray_height(crossing.high);
  const auto in = static_cast<float>(crossing.low);
  const auto out = static_cast<float>(crossing.high);
  const auto bottom = static_cast<float>(solid.bottom);
  const auto top = static_cast<float>(solid.top);
  float* reach = &reach_[column * config_.beams];
  for (int beam = 0; beam < config_.beams; ++beam) {
    const float entry = level_in + slopes_[beam] * in;
    const float rise = level_out + slopes_[beam] * out - entry;
    // How far through the outline the ray is when it comes between the bottom and the top.
    const float share = (std::min(std::max(entry, bottom), top) - entry) / (rise + 1e-20F);
    const float hit = in + share * (out - in);
    reach[beam] = std::min(reach[beam], share >= 0.0F && share <= 1.0F ? hit : kNoReturn);
  }
}

void Lidar::collect_returns() {
  cloud_.points.resize(reach_.size());
  std::size_t count = 0;
  const Vec3 up = world_from_lidar_.unrotate({0.0, 0.0, 1.0});
  for (int column = 0; column < config_.columns; ++column) {
    const Vec2 bearing = frame_.rotate(bearings_[column]);
    const Vec3 level = world_from_lidar_.unrotate({bearing.x, bearing.y, grade_ * bearing.x});
    const float* errors = &noise_[random_() % kNoiseDraws];
    for (int beam = 0; beam < config_.beams; ++beam) {
      const float reach = reach_[column * config_.beams + beam];
      const Vec3 ray = level + slopes_[beam] * up;
      const float stretch = std::sqrt(static_cast<float>(dot(ray, ray)));
      const Vec3 hit = (reach + errors[beam] / stretch) * ray;
      cloud_.points[count] = {static_cast<float>(hit.x), static_cast<float>(hit.y),
                              static_cast<float>(hit.z)};
      count += reach > 0.0F && reach * stretch <= config_.range ? 1 : 0;
    }
  }
  cloud_.points.resize(count);
}

}  // namespace wayfield
