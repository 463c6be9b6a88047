#include "planners/risk/uncertainty.hpp"

#include "vehicle/steering.hpp"

namespace wayfield::risk {
namespace {

constexpr double kSpeedGain = 1.5;  // 1/s
constexpr double kLagGain = 0.5;    // 1/s^2

/// Passes a stage's model on, with its limits drawn in.
class Tightened final : public StageModel {
 public:
  Tightened(StageModel& model, const Uncertainty& uncertainty, int stage, double quantile,
            double most)
      : model_(model), uncertainty_(uncertainty), stage_(stage), quantile_(quantile), most_(most) {}

  void add_cost(double cost, double slope, double curvature, Gradient gradient) override {
    model_.add_cost(cost, slope, curvature, gradient);
  }
  void add_limit(double value, Gradient gradient, Penalty penalty) override {
    const double margin = std::min(quantile_ * uncertainty_.spread(stage_, gradient), most_);
    model_.add_limit(value + margin, gradient, penalty);
  }
  void bound(Variable variable, Interval range) override { model_.bound(variable, range); }

 private:
  StageModel& model_;
  const Uncertainty& uncertainty_;
  int stage_;
  double quantile_;
  double most_;
};

/// a b', for square matrices.
template <class Matrix>
Matrix times_transposed(const Matrix& a, const Matrix& b) {
  Matrix product{};
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a.size(); ++j) {
      for (std::size_t k = 0; k < a.size(); ++k) product[i][j] += a[i][k] * b[j][k];
    }
  }
  return product;
}

}  // namespace

double normal_quantile(double chance) {
  double z = 0.0;  // Newton's method closes in from below, since the tail is convex.
  for (int i = 0; i < 30; ++i) {
    const double density = std::exp(-0.5 * square(z)) / std::sqrt(2.0 * kPi);
    z += (0.5 * std::erfc(z / std::numbers::sqrt2) - chance) / density;
  }
  return z;
}

Uncertainty::Uncertainty(const Vehicle& vehicle, double step, int steps)
    : vehicle_(vehicle), step_(step), covariances_(steps + 1) {}

void Uncertainty::propagate(const LearningBicycle& model, const VehicleState& start,
                            const Trajectory& plan, double since, Trajectory& mean) {
  constexpr std::array kDisturbed{Variable::kSpeed, Variable::kLateralSpeed, Variable::kYawRate};
  mean.step = step_;
  mean.states.assign(1, start);
  for (std::size_t k = 1; k < covariances_.size(); ++k) {
    const VehicleState state = mean.states.back();
    const VehicleState planned = plan.at(since + k * step_);
    const double accel = std::max(planned.accel, -state.speed / step_);
    const Rates rates{(planned.steer - state.steer) / step_, (accel - state.accel) / step_};
    StepJacobian jacobian;
    mean.states.push_back(model.advance(state, rates, jacobian));

    const Matrix response = with_feedback(state, jacobian);
    covariances_[k] = times_transposed(times_transposed(response, covariances_[k - 1]), response);
    const LearnedDynamics::Outputs added = model.variance(state, rates);
    for (std::size_t i = 0; i < added.size(); ++i) {
      const auto index = static_cast<std::size_t>(kDisturbed[i]);
      covariances_[k][index][index] += added[i];
    }
  }
}

/// How an error in the state carries over one step, when the inputs answer it.
Uncertainty::Matrix Uncertainty::with_feedback(const VehicleState& state,
                                               const StepJacobian& jacobian) const {
  constexpr double kNudge = 1e-4;
  const Vec2 forward = direction(state.yaw);
  const auto steer_gain = [&](Vec2 moved, double turned) {
    const VehicleState off{state.position + kNudge * moved, state.yaw + kNudge * turned,
                           state.speed};
    return steer_towards(vehicle_, off, state, 0.0) / kNudge;
  };
  const Vec2 by_place = steer_gain(left_of(forward), 0.0) * left_of(forward);
  // The changes of steering and acceleration, by each state.
  const StateVector steer{by_place.x, by_place.y, steer_gain({}, 1.0), 0.0, -1.0};
  const StateVector accel{
      -kLagGain * forward.x, -kLagGain * forward.y, 0.0, -kSpeedGain, 0.0, -1.0};
  Matrix response;
  for (int i = 0; i < kStateCount; ++i) {
    const auto& row = jacobian[i];
    for (int j = 0; j < kStateCount; ++j)
      response[i][j] =
          row[j] + (row[kStateCount] * steer[j] + row[kStateCount + 1] * accel[j]) / step_;
  }
  return response;
}

double Uncertainty::spread(int stage, Gradient gradient) const {
  double variance = 0.0;
  for (const Partial& a : gradient) {
    for (const Partial& b : gradient) {
      const int i = static_cast<int>(a.variable);
      const int j = static_cast<int>(b.variable);
      if (i < kStateCount && j < kStateCount)
        variance += a.value * covariances_[stage][i][j] * b.value;
    }
  }
  return variance > 0.0 ? std::sqrt(variance) : 0.0;
}

void ChanceTerm::add(const Scene& scene, const OperatingPoint& at, StageModel& model) const {
  for (const auto& [term, most] : terms_) {
    Tightened tightened(model, uncertainty_, at.index, quantile_, most);
    term->add(scene, at, tightened);
  }
}

}  // namespace wayfield::risk
