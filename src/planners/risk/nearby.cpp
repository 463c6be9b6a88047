#include "planners/risk/nearby.hpp"

#include "prediction/standing.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield::risk {

Nearby::Nearby(const Vehicle& vehicle) : vehicle_(vehicle) {
  places_.reserve(Trajectory::kMaxSteps + 1);
  wanted_.reserve(Predictor::kMaxObjects);
  forecasts_.reserve(Predictor::kMaxObjects);
}

const Scene& Nearby::select(const Scene& scene, const RoadObstacles& obstacles,
                            std::span<const FrenetPoint> way, const Trajectory& guess) {
  constexpr int kFew = 8;
  if (scene.forecasts.size() > Predictor::kMaxObjects ||
      std::ranges::count_if(scene.forecasts, stands_for_good) <= kFew)
    return scene;

  places_.assign(way.begin(), way.end());
  double s = scene.place.s;
  for (std::size_t k = 2; k < guess.states.size(); k += 2)
    s = places_.emplace_back(scene.route->line.project(guess.states[k].position, s)).s;
  wanted_.assign(scene.forecasts.size(), false);
  for (const RoadBox& box : obstacles.standing()) {
    const Interval along = box.s.grown(vehicle_.length + 0.1 * scene.ego.speed);
    const Interval across = box.d.grown(0.9 * vehicle_.width + box.clearance * vehicle_.clearance);
    const auto beside = [&](FrenetPoint at) {
      return along.contains(at.s) && across.contains(at.d);
    };
    if (std::ranges::any_of(places_, beside)) wanted_[box.forecast] = true;
  }
  forecasts_.clear();
  for (std::size_t i = 0; i < scene.forecasts.size(); ++i) {
    if (wanted_[i] || !stands_for_good(scene.forecasts[i]))
      forecasts_.push_back(scene.forecasts[i]);
  }
  scene_ = scene;
  scene_.forecasts = forecasts_;
  return scene_;
}

}  // namespace wayfield::risk
