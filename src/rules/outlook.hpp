#pragma once

#include <array>
#include <vector>

#include "wayfield/prediction/forecast.hpp"

namespace wayfield {

struct Situation;

/// Who is ahead of the vehicle on its route, and how it would go on behind them if no rule held it.
class Outlook {
 public:
  static constexpr int kSteps = 80;
  static constexpr double kStep = 0.2;  // s

  struct Leader {
    const Forecast* forecast = nullptr;
    Interval s;
    double halts_after = kInfinity;  ///< The way after which it is expected to stand on the route.
  };

  /// Of the vehicle's centre.
  struct Progress {
    double s = 0.0;
    double speed = 0.0;
  };

  Outlook() { leaders_.reserve(kMostLeaders); }

  /// Does not allocate. A route with no line, junction or crossing needs none, and gets no leaders.
  void update(const Situation& now);

  /// The nearest first.
  std::span<const Leader> leaders() const { return leaders_; }
  const Progress& at_step(int step) const { return run_[step]; }
  /// When the vehicle's centre will be at `s`: zero if it has been, and infinite if not soon.
  double time_at(double s) const;

 private:
  static constexpr std::size_t kMostLeaders = 32;

  void find_leaders(const Situation& now);
  void rehearse(const Situation& now);

  std::vector<Leader> leaders_;
  std::array<Progress, kSteps + 1> run_;
};

}  // namespace wayfield
