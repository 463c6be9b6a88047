#include "mapping/rolling_map.hpp"

namespace wayfield {
namespace {

constexpr double kMapCell = 0.2;  // m

}  // namespace

RollingMap::RollingMap(double length, double width, double scale)
    : footprint_(ConvexPolygon::rectangle(length, width)),
      window_(kMapCell * scale),
      core_(ConvexPolygon::rectangle(std::max(length - 1.4 * cell_size(), 0.0),
                                     std::max(width - 1.4 * cell_size(), 0.0))),
      surround_(ConvexPolygon::rectangle(length + 1.4 * cell_size(), width + 1.4 * cell_size())),
      odometer_(length),
      things_(window_, scale),
      marks_(window_, things_, scale),
      ground_(window_, scale) {}

void RollingMap::add(const Motion& motion, const Survey& survey) {
  const Pose2 move = follow(odometer_.move_to(motion), survey.hits);
  odometer_.settle(motion, move);
  pose_ = after(move);
  world_.axis = direction(motion.pose.yaw - pose_.yaw);
  world_.origin = motion.pose.position - world_.rotate(pose_.position);
  window_.centre_on(pose_.position, [&](int cell) {
    things_.forget(cell);
    ground_.forget(cell);
  });

  const Frame2 vehicle = Frame2::at(pose_);
  ground_.bear(footprint_.placed(vehicle), surround_.placed(vehicle));
  ground_.add(survey, things_, vehicle, norm(move.position));
  window_.for_each_within((survey.exact ? core_ : footprint_).placed(vehicle),
                          [&](int cell) { things_.forget(cell); });
  if (survey.exact && !exact_) marks_.begin();
  exact_ = survey.exact;
  things_.add(survey, vehicle, motion.time);
  if (exact_) marks_.add(survey, vehicle, footprint_);
}

Pose2 RollingMap::after(const Pose2& move) const {
  return {Frame2::at(pose_).to_world(move.position), wrap_angle(pose_.yaw + move.yaw)};
}

/// Where the two accounts differ, the scan decides. If it cannot, the pose is taken to have jumped,
/// unless it has gone right off the map: then the vehicle has been carried there.
Pose2 RollingMap::follow(const Odometer::Move& move, std::span<const Hit> hits) {
  const double apart = norm(move.told.position - move.reckoned.position);
  if (apart + 0.5 * reach() * std::abs(move.told.yaw - move.reckoned.yaw) < 0.5 * cell_size())
    return move.reckoned;
  const int for_told = things_.agreement(hits, Frame2::at(after(move.told))).first;
  const auto [for_reckoned, looks] = things_.agreement(hits, Frame2::at(after(move.reckoned)));
  if (apart > reach() && 2 * for_reckoned <= looks) return {{3.0 * reach(), 0.0}};
  return for_told > for_reckoned ? move.told : move.reckoned;
}

Space RollingMap::at(Vec2 place) const {
  const int cell = window_.cell_at(world_.to_local(place));
  if (cell == Window::kOutside) return Space::kUnseen;
  if (things_.is_occupied(cell)) return Space::kOccupied;
  if (ground_.is_hole(cell)) return Space::kHole;
  if (ground_.grade(cell) == FreeLayer::kSeen) return Space::kFree;
  return ground_.grade(cell) == FreeLayer::kGuessed ? Space::kGuessed : Space::kUnseen;
}

bool RollingMap::has_stood_at(Vec2 place, double duration) const {
  const Vec2 middle = window_.in_cells(world_.to_local(place));
  return std::ranges::any_of(
      std::array<Vec2, 4>{{{-0.5, -0.5}, {-0.5, 0.5}, {0.5, -0.5}, {0.5, 0.5}}}, [&](Vec2 way) {
        const int cell = window_.cell(middle + way);
        return cell != Window::kOutside && things_.is_occupied(cell) &&
               things_.age(cell) >= duration;
      });
}

std::optional<double> RollingMap::ground_height(Vec2 place) const {
  const int cell = window_.cell_at(world_.to_local(place));
  if (cell == Window::kOutside || std::isnan(ground_.height(cell))) return std::nullopt;
  return ground_.height(cell);
}

}  // namespace wayfield
