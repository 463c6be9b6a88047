#include "prediction/learned_traffic.hpp"

#include <fmt/core.h>

#include "base/embedded_file.hpp"
#include "prediction/lane_course.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {

std::span<const EmbeddedFile> predictor_weights();  // src/prediction/default.safetensors

namespace {

constexpr std::size_t kSequence = static_cast<std::size_t>(lstm::kSteps) * lstm::kFeatures;
constexpr std::size_t kBatch = LstmNetwork::kMaxBatch;

std::shared_ptr<const LstmNetwork> built_in_network() {
  static const std::shared_ptr<const LstmNetwork> network =
      parse_lstm_weights(predictor_weights().front().text);
  return network;
}

}  // namespace

std::shared_ptr<const LstmNetwork> parse_lstm_weights(std::string_view bytes) {
  Safetensors file = Safetensors::parse(bytes);
  if (file.metadata["format"] != "wayfield-predictor") {
    throw InputError("its metadata does not say that 'wayfield learn predictor' wrote it");
  }
  if (const std::string& version = file.metadata["format_version"];
      version != std::to_string(lstm::kFormatVersion)) {
    throw InputError(fmt::format("format_version is '{:.20}', and this Wayfield reads version {}",
                                 version, lstm::kFormatVersion));
  }
  auto network = std::make_shared<const LstmNetwork>(file);
  if (network->inputs() != lstm::kFeatures || network->outputs() != lstm::kOutputs) {
    throw InputError(fmt::format("the network has {} inputs and {} outputs, not {} and {}",
                                 network->inputs(), network->outputs(), lstm::kFeatures,
                                 lstm::kOutputs));
  }
  return network;
}

LearnedTraffic::LearnedTraffic(const LstmConfig& config, std::size_t capacity)
    : network_(config.network ? config.network : built_in_network()),
      scratch_(*network_),
      log_(capacity),
      features_(kBatch * kSequence),
      outputs_(kBatch * lstm::kOutputs) {
  users_.reserve(capacity);
  histories_.reserve(capacity);
  moving_.reserve(capacity);
}

void LearnedTraffic::begin_cycle(double now) {
  log_.begin_cycle(now);
  users_.clear();
  histories_.clear();
  moving_.clear();
}

void LearnedTraffic::add(const Object& object, Forecast& forecast) {
  if (!is_road_user(object)) return;
  if (norm(object.velocity) > kStandingSpeed) moving_.push_back(users_.size());
  const Vec2 velocity = histories_.emplace_back(log_.record(object)).recent_velocity();
  users_.push_back({{object.pose.position, normalized(velocity)}, velocity, &forecast});
}

/// The nearest one in the follower's way that is neither crossing nor oncoming.
lstm::Leader LearnedTraffic::leader_of(const RoadUser& follower) const {
  constexpr double kNearest = 2.0;    // m
  constexpr double kFarthest = 60.0;  // m
  constexpr double kHalfLane = 1.8;   // m
  constexpr double kCreeping = 1.0;   // m/s, in any direction
  lstm::Leader leader{nullptr, kFarthest};
  for (std::size_t i = 0; i < users_.size(); ++i) {
    const Vec2 place = follower.course.to_local(users_[i].course.origin);
    if (!(std::abs(place.y) < kHalfLane && place.x > kNearest && place.x < leader.gap)) continue;
    const Vec2 motion = follower.course.unrotate(users_[i].velocity);
    if (std::abs(motion.y) < motion.x + kCreeping) leader = {&histories_[i], place.x};
  }
  return leader;
}

void LearnedTraffic::drive() {
  for (std::size_t first = 0; first < moving_.size(); first += kBatch) {
    const auto batch = std::span(moving_).subspan(first, std::min(kBatch, moving_.size() - first));
    const auto features = std::span(features_).first(batch.size() * kSequence);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      lstm::encode(histories_[batch[i]], leader_of(users_[batch[i]]),
                   features.subspan(i * kSequence));
    }
    network_->run(features, lstm::kSteps, outputs_, scratch_);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      lstm::decode(histories_[batch[i]],
                   std::span(outputs_).subspan(i * lstm::kOutputs, lstm::kOutputs),
                   *users_[batch[i]].forecast);
    }
  }
}

}  // namespace wayfield
