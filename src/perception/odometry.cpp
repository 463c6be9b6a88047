#include "wayfield/perception/odometry.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <utility>

namespace wayfield {
namespace {

constexpr double kMatchPixel = 0.2;  // m
constexpr int kMatchSide = 512;      // Pixels.
constexpr double kMatchMiddle = 0.5 * kMatchSide;
constexpr double kLeastAgreement = 0.4;

}  // namespace

ScanOdometry::ScanOdometry(VehicleBox vehicle)
    : scale_(vehicle.scale()), nearness_(kMatchSide * kMatchSide) {}

ScanOdometry::Result ScanOdometry::update(std::span<const Point> obstacles, double guess) {
  const double pixel = kMatchPixel * scale_;
  pick_landmarks(obstacles);
  const bool usable = landmarks_surround();
  Result result{Match::kFeatureless, {{guess, 0.0}}};
  if (usable && has_last_) {
    const Pose2 move = best_move(guess / pixel);
    result.match = agreement(move, 1) > kLeastAgreement ? Match::kFound : Match::kUnrelated;
    if (result.match == Match::kFound) result.move = {pixel * move.position, move.yaw};
  }
  has_last_ = usable;
  remember_landmarks();
  return result;
}

// One from each pixel, in a band of heights that ground and foliage mostly leave clear.
void ScanOdometry::pick_landmarks(std::span<const Point> obstacles) {
  std::bitset<static_cast<std::size_t>(kMatchSide) * kMatchSide> taken;
  landmarks_.clear();
  for (const Point& point : obstacles) {
    const Vec2 place = Vec2{point.x, point.y} / (kMatchPixel * scale_);
    const bool in_band = point.z > 0.5 * scale_ && point.z < 2.0 * scale_;
    if (!in_band || !(norm(place) < kMatchMiddle - 4.0)) continue;
    auto pixel = taken[static_cast<int>(place.y + kMatchMiddle) * kMatchSide +
                       static_cast<int>(place.x + kMatchMiddle)];
    if (!pixel) landmarks_.push_back(place);
    pixel = true;
  }
}

// A few things on an empty plain may well be traffic.
bool ScanOdometry::landmarks_surround() const {
  std::bitset<17> directions;
  for (const Vec2 place : landmarks_)
    directions.set(static_cast<int>(8.0 * (angle_of(place) / kPi + 1.0)));
  return landmarks_.size() >= 200 && directions.count() >= 6;
}

double ScanOdometry::agreement(const Pose2& move, std::size_t stride) const {
  const Frame2 frame{move.position + Vec2{kMatchMiddle, kMatchMiddle}, direction(move.yaw)};
  double sum = 0.0;
  for (std::size_t i = 0; i < landmarks_.size(); i += stride) {
    const Vec2 place = frame.to_world(landmarks_[i]);
    if (std::min(place.x, place.y) < 0.0 || std::max(place.x, place.y) >= kMatchSide - 1) continue;
    const int column = static_cast<int>(place.x);
    const int row = static_cast<int>(place.y);
    const float* corner = &nearness_[row * kMatchSide + column];
    sum += mix(mix(corner[0], corner[1], place.x - column),
               mix(corner[kMatchSide], corner[kMatchSide + 1], place.x - column), place.y - row);
  }
  return sum * stride / landmarks_.size();
}

// Tries every arc that a vehicle could have driven, then climbs from the best.
Pose2 ScanOdometry::best_move(double guess) const {
  Pose2 best;
  double best_score = -kInfinity;
  const auto improves = [&](const Pose2& move, std::size_t stride) {
    const double score = agreement(move, stride) - 1e-3 * std::abs(move.position.x - guess);
    if (score <= best_score) return false;
    best = move;
    best_score = score;
    return true;
  };
  for (int turn = -20; turn <= 20; ++turn) {
    const double yaw = 0.015 * turn;
    for (int step = -3; step <= 30; ++step) {
      improves({1.5 * step * direction(0.5 * yaw), yaw}, landmarks_.size() / 300 + 1);
    }
  }
  best_score = -kInfinity;
  for (int halvings = 0; halvings < 6; ++halvings) {
    const double step = std::ldexp(1.0, -halvings);
    const std::array<Pose2, 3> nudges{{{{step, 0.0}}, {{0.0, step}}, {{}, 0.01 * step}}};
    for (bool improved = true; std::exchange(improved, false);) {
      for (const Pose2& nudge : nudges) {
        for (const double sign : {-1.0, 1.0}) {
          improved |=
              improves({best.position + sign * nudge.position, best.yaw + sign * nudge.yaw}, 1);
        }
      }
    }
  }
  return best;
}

void ScanOdometry::remember_landmarks() {
  std::ranges::fill(nearness_, 0.0F);
  for (const Vec2 landmark : landmarks_) {
    const Vec2 place = landmark + Vec2{kMatchMiddle, kMatchMiddle};
    for (int row = static_cast<int>(place.y) - 2; row <= place.y + 3.0; ++row) {
      for (int column = static_cast<int>(place.x) - 2; column <= place.x + 3.0; ++column) {
        const double spread = squared_norm(Vec2{1.0 * column, 1.0 * row} - place);
        float& nearness = nearness_[row * kMatchSide + column];
        nearness = std::max(nearness, static_cast<float>(1.0 / (1.0 + spread)));
      }
    }
  }
}

}  // namespace wayfield
