#include "mpc/terms/half_plane_term.hpp"

#include <optional>

#include "geometry/cell_index.hpp"
#include "mpc/terms/footprint.hpp"
#include "scene/lawful.hpp"
#include "scene/road_obstacles.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield {
namespace {

constexpr double kSameSide = 0.9;  // The cosine between two normals.
// Of the clearance, added over the first second: what the plant then deviates by breaks no limit.
constexpr double kTightening = 0.25;
constexpr double kLeastShare = 0.3;  // Of the clearance, whatever the guide does.

Frame2 relative(const Frame2& frame, const Frame2& to) {
  return {to.to_local(frame.origin), to.unrotate(frame.axis)};
}

/// From the vehicle's footprint to a box in its frame.
double gap_to(const Box& box, const Vehicle& vehicle) {
  return norm({box.x.grown(0.5 * vehicle.length).distance(0.0),
               box.y.grown(0.5 * vehicle.width).distance(0.0)});
}

}  // namespace

bool trails(const Forecast& forecast, const Frame2& body, const Vehicle& vehicle) {
  if (!forecast.present.contains(0.0) || dot(forecast.velocity_at(0.0), body.axis) <= 0.0)
    return false;
  const ConvexPolygon seen = forecast.outline_at(0.0).seen_from(body);
  return seen.extent({1.0, 0.0}).high < 0.0 &&
         seen.extent({0.0, 1.0}).distance(0.0) < 0.5 * vehicle.width;
}

HalfPlaneTerm::HalfPlaneTerm(const Vehicle& vehicle, int steps, double step)
    : vehicle_(vehicle),
      step_(step),
      footprint_(vehicle.footprint()),
      guide_(steps + 1),
      sweeps_(steps + 1),
      neighbours_(steps + 1) {
  candidates_.reserve(Predictor::kMaxObjects);
  for (auto& neighbours : neighbours_) neighbours.reserve(kMaxNeighbours);
}

void HalfPlaneTerm::convexify(const Scene& scene, const Trajectory& guide,
                              double activation_distance, Keep keep) {
  keep_ = keep;
  for (std::size_t k = 0; k < guide_.size(); ++k) {
    guide_[k] = Frame2::at(guide.at(k * step_).pose());
    neighbours_[k].clear();
  }
  const Vec2 middle = guide_[guide_.size() / 2].origin;
  const double reach =
      norm(guide_.back().origin - middle) + norm(guide_[0].origin - middle) + 1.5 * watched();
  for (std::size_t k = 0; k + 1 < guide_.size(); ++k) {
    sweeps_[k] = norm(guide_[k + 1].origin - guide_[k].origin) +
                 vehicle_.length * norm(guide_[k + 1].axis - guide_[k].axis);
  }
  // With the nearest first, most of the others need no exact gap.
  candidates_.clear();
  for (int index = 0; index < static_cast<int>(scene.forecasts.size()); ++index) {
    const Forecast& forecast = scene.forecasts[index];
    const Vec2 origin = forecast.frames[0].origin;
    if (forecast.moves() || norm(origin - middle) <= reach + forecast.radius)
      candidates_.emplace_back(std::abs(guide_[guide_.size() / 2].to_local(origin).y), index);
  }
  std::ranges::sort(candidates_);
  const ConvexPolygon body = footprint_.placed(guide_[0]);
  for (const auto& [aside, index] : candidates_) {
    const Forecast& forecast = scene.forecasts[index];
    // The exact gap matters only near the activation distance, and within the clearance.
    const double centres = norm(forecast.frames[0].origin - guide_[0].origin);
    const bool plain = centres - forecast.radius - vehicle_.length > vehicle_.clearance &&
                       centres + forecast.radius < activation_distance;
    const double gap =
        plain ? centres - forecast.radius : separation(body, forecast.outline_at(0.0)).distance;
    if (gap < activation_distance)
      add_neighbour(scene, index, forecast.present.contains(0.0) ? gap : kInfinity);
  }
}

void HalfPlaneTerm::add_neighbour(const Scene& scene, int index, double present_gap) {
  const Forecast& forecast = scene.forecasts[index];
  const double clearance = clearance_share(forecast) * vehicle_.clearance;
  const bool follower = trails(forecast, guide_[0], vehicle_);
  // From what stands it can do so only by driving on, and should not have to rush.
  const double drawing_away = forecast.moves() || present_gap > clearance
                                  ? 0.5
                                  : std::min(0.3 * scene.ego.speed / vehicle_.length, 0.5);
  double least_gap = 0.0;
  std::optional<Vec2> side;  // When they were last apart.
  for (std::size_t k = 0; k < guide_.size(); ++k) {
    const double time = k * step_;
    if (!forecast.present.grown(1e-6).contains(time)) continue;
    // What stands comes no nearer than the vehicle sweeps.
    if (k > 0) least_gap -= forecast.moves() ? kInfinity : sweeps_[k - 1];
    const Frame2 frame = forecast.frame_at(time);
    if (squared_norm(frame.origin - guide_[k].origin) > square(1.5 * watched() + forecast.radius))
      continue;
    std::vector<Neighbour>& kept = neighbours_[k];
    const bool full = kept.size() == kMaxNeighbours;
    const auto farthest =
        std::ranges::max_element(kept, {}, [](auto& each) { return each.from_guide.distance; });
    // One that the next step may touch is needed for its side, even if it is not kept.
    const double touchable = forecast.moves() ? 0.4 * vehicle_.length : sweeps_[k];
    const double of_use = full ? std::max(farthest->from_guide.distance, touchable) : watched();
    if (least_gap > of_use) continue;
    const ConvexPolygon seen = forecast.shape.placed(relative(frame, guide_[k]));
    least_gap = gap_to(Box::around(seen), vehicle_);
    if (least_gap > of_use) continue;
    Separation gap = separation(footprint_, seen);
    least_gap = gap.distance;
    gap.normal = guide_[k].rotate(gap.normal);
    if (follower && gap.distance < 0.5 * clearance) return;
    // A late meeting that the guide found no way round is not worth twisting the whole plan for.
    if (keep_ == Keep::kAsGuide && forecast.moves() && gap.distance < 0.0 && time > kCertainTime)
      return;
    if (gap.distance > 0.0 || !side) side = gap.normal;
    if (gap.distance > watched()) continue;

    // A vehicle that is already too near gets time to draw away.
    const double distance = std::min(clearance * (1.0 + kTightening * std::min(time, 1.0)),
                                     present_gap + clearance * (drawing_away * time - 0.1));
    const double firm =
        keep_ == Keep::kClearance
            ? distance
            : std::min(distance, std::max(0.9 * gap.distance, kLeastShare * clearance));
    const Neighbour neighbour{index,
                              frame,
                              {gap.distance, *side},
                              follower ? std::min(distance, gap.distance) : firm,
                              keep_ == Keep::kAsGuide && !follower ? distance : -kInfinity,
                              follower};
    if (!full) {
      kept.push_back(neighbour);
    } else if (gap.distance < farthest->from_guide.distance) {
      *farthest = neighbour;
    }
  }
}

HalfPlaneTerm::HalfPlane HalfPlaneTerm::tangent(const Scene& scene, const Neighbour& neighbour,
                                                const Frame2& body) const {
  const ConvexPolygon& shape = scene.forecasts[neighbour.forecast].shape;
  Separation own = separation(footprint_.placed(relative(body, neighbour.frame)), shape);
  own.normal = neighbour.frame.rotate(own.normal);
  const bool usable =
      own.distance > 0.0 && dot(own.normal, neighbour.from_guide.normal) > kSameSide;
  const Vec2 away = usable ? own.normal : neighbour.from_guide.normal;
  return {away,
          dot(away, neighbour.frame.origin) + shape.extent(neighbour.frame.unrotate(away)).high};
}

void HalfPlaneTerm::add(const Scene& scene, const OperatingPoint& at, StageModel& model) const {
  if (at.index == 0) return;
  for (const Neighbour& neighbour : neighbours_[at.index]) {
    const HalfPlane plane = tangent(scene, neighbour, at.body);
    // The two nearest corners: a step turns the vehicle too little for another to lead.
    std::array<Vec2, 4> corners;
    std::ranges::copy(footprint_, corners.begin());
    const auto room = [&](Vec2 corner) {
      return dot(plane.away, at.body.to_world(corner)) - plane.level;
    };
    std::ranges::sort(corners, {}, room);
    for (const Vec2 corner : std::span(corners).first(2)) {
      keep_room(vehicle_, at, corner, plane.away, room(corner), neighbour.distance,
                neighbour.wished, model);
    }
  }
}

double HalfPlaneTerm::intrusion(const Scene& scene, const Trajectory& trajectory) const {
  double deepest = 0.0;
  for (std::size_t k = 1; k < neighbours_.size(); ++k) {
    if (neighbours_[k].empty()) continue;
    const ConvexPolygon body = footprint_.placed(Frame2::at(trajectory.states[k].pose()));
    for (const Neighbour& neighbour : neighbours_[k]) {
      if (neighbour.follower) continue;
      const ConvexPolygon& shape = scene.forecasts[neighbour.forecast].shape;
      const double gap = separation(body, shape.placed(neighbour.frame)).distance;
      deepest = std::max(deepest, neighbour.distance - gap);
    }
  }
  return deepest;
}

void HalfPlaneTerm::draw(const Scene& scene, const Trajectory& trajectory, Sketch& sketch) const {
  for (std::size_t k = 2; k < std::min(neighbours_.size(), trajectory.states.size()); k += 2) {
    const Frame2 body = Frame2::at(trajectory.states[k].pose());
    for (const Neighbour& neighbour : neighbours_[k]) {
      const HalfPlane plane = tangent(scene, neighbour, body);
      const double room = dot(plane.away, body.origin) - plane.level - neighbour.distance;
      const Vec2 foot = body.origin - room * plane.away;
      const Vec2 half = 0.5 * vehicle_.length * left_of(plane.away);
      sketch.add("half-planes", Sketch::Kind::kLines, {foot - half, foot + half});
    }
  }
}

}  // namespace wayfield
