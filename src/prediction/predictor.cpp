#include "wayfield/prediction/predictor.hpp"

#include <algorithm>

#include "prediction/crowd.hpp"
#include "prediction/duties.hpp"
#include "prediction/lane_traffic.hpp"
#include "prediction/learned_traffic.hpp"
#include "prediction/walkers.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

void keep_velocity(const Object& object, Forecast& forecast) {
  const Frame2 start = forecast.frames[0];
  forecast.frame_count = Forecast::kMaxFrames;
  for (int i = 1; i < Forecast::kMaxFrames; ++i) {
    forecast.frames[i] = {start.origin + i * Forecast::kStep * object.velocity, start.axis};
  }
}

/// Beyond either end of the recording the motion runs on, so that its velocity there is right.
void replay(std::span<const TimedPose> track, double now, Forecast& forecast) {
  constexpr double kClockRounding = 1e-6;
  forecast.present =
      Interval{track.front().time - now, track.back().time - now}.grown(kClockRounding);
  const auto moved = [&](const TimedPose& entry) {
    return entry.pose.position != track[0].pose.position || entry.pose.yaw != track[0].pose.yaw;
  };
  forecast.frames[0] = Frame2::at(track[0].pose);
  if (std::none_of(track.begin(), track.end(), moved)) return;

  const double steps = std::ceil(forecast.present.high / Forecast::kStep);
  forecast.frame_count = 1 + static_cast<int>(Interval{1, Forecast::kMaxFrames - 1}.clamp(steps));
  std::size_t next = 1;
  for (int i = 0; i < forecast.frame_count; ++i) {
    const double time = now + i * Forecast::kStep;
    while (next + 1 < track.size() && track[next].time < time) ++next;
    const TimedPose& a = track[next - 1];
    const TimedPose& b = track[next];
    const double share = b.time > a.time ? (time - a.time) / (b.time - a.time) : 1.0;
    forecast.frames[i] = Frame2::at(mix(a.pose, b.pose, Interval{-1.0, 2.0}.clamp(share)));
  }
}

/// As if it stayed where it is.
void begin_forecast(const Object& object, Forecast& forecast) {
  forecast.id = object.id;
  forecast.kind = object.kind;
  forecast.shape = object.shape;
  forecast.radius = object.shape.radius();
  const double variance = 0.5 * (object.velocity_covariance.xx + object.velocity_covariance.yy);
  forecast.velocity_noise = variance > 0.0 && variance < kInfinity ? std::sqrt(variance) : 0.0;
  forecast.height = object.height;
  forecast.keeps_to = Forecast::Way::kNone;
  forecast.present = {};
  forecast.frame_count = 1;
  forecast.frames[0] = Frame2::at(object.pose);
}

}  // namespace

Predictor::Predictor(PredictorKind kind, std::shared_ptr<const LaneMap> map, const LstmConfig& lstm)
    : kind_(kind),
      uses_lanes_(kind == PredictorKind::kLstm ? lstm.lanes : kind != PredictorKind::kConstant),
      traffic_(std::make_unique<LaneTraffic>(std::move(map), kMaxObjects)),
      walkers_(std::make_unique<Walkers>()),
      crowd_(std::make_unique<Crowd>(kMaxObjects)),
      forecasts_(kMaxObjects + 1) {
  if (!lstm.weights_file.empty() && !lstm.network) {
    throw InputError("lstm.weights: " + lstm.weights_file +
                     " is not loaded; call load_models first");
  }
  if (kind == PredictorKind::kLstm) learned_ = std::make_unique<LearnedTraffic>(lstm, kMaxObjects);
}

Predictor::Predictor(Predictor&&) noexcept = default;
Predictor& Predictor::operator=(Predictor&&) noexcept = default;
Predictor::~Predictor() = default;

bool Predictor::replays(const Object& object) const {
  return kind_ == PredictorKind::kRecorded && !object.future.empty();
}

std::span<const Forecast> Predictor::predict(double now, std::span<const Object> objects,
                                             const Route& route, double progress) {
  return predict(now, objects, route, progress, {});
}

std::span<const Forecast> Predictor::predict(double now, std::span<const Object> objects,
                                             const Route& route, double progress,
                                             const Context& context) {
  const bool crowded = objects.size() > kMaxObjects;
  if (crowded) crowd_->arrange(objects, {&route, progress, now, kind_ == PredictorKind::kRecorded});
  traffic_->begin_cycle(now);
  walkers_->prepare(route, progress);
  if (learned_) learned_->begin_cycle(now);
  std::size_t count = 0;
  merged_ = 0;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    const Object& object = objects[i];
    if (crowded ? !crowd_->matters(object) : object.shape.empty()) continue;
    const bool own = !crowded || crowd_->keeps_own(i);
    Forecast& forecast = own ? forecasts_[count++] : forecasts_.back();
    begin_forecast(object, forecast);
    if (replays(object)) {
      replay(object.future, now, forecast);
    } else {
      const bool on_lane =
          own && uses_lanes_ &&
          (walkers_->add(object, forecast) || traffic_->add(object, route, progress, forecast));
      if (!on_lane && norm(object.velocity) > kStandingSpeed) keep_velocity(object, forecast);
      if (object.kind == ObjectKind::kPedestrian && route.map) halt_at_vehicle(context, forecast);
      if (own && learned_) learned_->add(object, forecast);
    }
    if (own) continue;
    if (crowd_->merge(object, forecast, &forecasts_[count])) ++count;
    ++merged_;
  }
  if (learned_) learned_->drive();
  traffic_->drive(route, context, learned_ != nullptr);
  return std::span(forecasts_).first(count);
}

}  // namespace wayfield
