#pragma once

#include <memory>
#include <vector>

#include "learning/lstm.hpp"
#include "prediction/lstm_coding.hpp"
#include "wayfield/prediction/lstm_config.hpp"

namespace wayfield {

/// Predicts road users by the LSTM, from their own past and that of the one ahead.
class LearnedTraffic {
 public:
  LearnedTraffic(const LstmConfig& config, std::size_t capacity);

  void begin_cycle(double now);
  /// If the object is a road user on the move, `drive` will write `forecast` anew.
  void add(const Object& object, Forecast& forecast);
  void drive();

 private:
  struct RoadUser {
    Frame2 course;  ///< Its position, and the direction of `velocity`.
    Vec2 velocity;
    Forecast* forecast = nullptr;
  };

  lstm::Leader leader_of(const RoadUser& follower) const;

  std::shared_ptr<const LstmNetwork> network_;
  LstmNetwork::Scratch scratch_;
  VelocityLog log_;
  std::vector<RoadUser> users_;
  std::vector<History> histories_;   ///< Of `users_`.
  std::vector<std::size_t> moving_;  ///< Indices of `users_`.
  std::vector<float> features_;
  std::vector<float> outputs_;
};

}  // namespace wayfield
