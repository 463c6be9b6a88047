#include "wayfield/mpc/mpc.hpp"

#include "mpc/qp_stage_model.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield {

class Mpc::Loop {
 public:
  virtual ~Loop() = default;
  virtual MpcResult solve(const Scene& scene, const Trajectory& guess,
                          std::span<const Term* const> terms, Trajectory& result) = 0;
};

namespace {

constexpr double kAccelPerSteer = 25.0;  // m/s^2 that count as much as a radian.
constexpr int kMaxShortenings = 3;
// The loop's own tolerance is far coarser, so more digits would be wasted.
constexpr QpOptions kQpOptions{.max_iterations = 25, .tolerance = 1e-3};

template <int NX>
class SizedLoop final : public Mpc::Loop {
 public:
  SizedLoop(const Vehicle& vehicle, const MpcOptions& options, const Dynamics* dynamics)
      : vehicle_(vehicle),
        options_(options),
        dynamics_(dynamics),
        problem_(options.steps),
        solver_(options.steps),
        solution_(options.steps + 1),
        points_(options.steps + 1),
        accepted_(options.steps + 1) {
    problem_.control_horizon = std::min(options.control_steps, options.steps);
  }

  MpcResult solve(const Scene& scene, const Trajectory& guess, std::span<const Term* const> terms,
                  Trajectory& result) override {
    MpcResult outcome;
    start_from(scene, guess);
    approximate(scene, terms, false);
    outcome.cost = kInfinity;  // The guess may break the model, so its cost does not compare.
    double trust = 1.0;
    while (outcome.iterations < options_.max_iterations && !outcome.converged &&
           outcome.qp_iterations < options_.qp_budget) {
      confine(trust);
      if (!solve_qp(outcome)) break;
      accepted_ = points_;
      double share = 1.0;
      double cost = try_step(scene, terms, share);
      outcome.converged = change() < options_.tolerance;
      for (int i = 0; i < kMaxShortenings && cost > outcome.cost && !outcome.converged; ++i) {
        cost = try_step(scene, terms, share *= 0.4);
      }
      if (!(cost <= outcome.cost)) {
        points_ = accepted_;
        break;
      }
      trust *= share == 1.0 ? 2.0 : share;
      outcome.cost = cost;
      outcome.solved = true;
    }
    result.step = options_.step;
    result.states.clear();
    for (const OperatingPoint& point : points_) result.states.push_back(point.state);
    return outcome;
  }

 private:
  void start_from(const Scene& scene, const Trajectory& guess) {
    VehicleState ego = scene.ego;
    // Brakes cannot reverse the vehicle, so just before a halt they count as partly released.
    ego.accel = std::max(ego.accel, -std::sqrt(vehicle_.max_jerk * ego.speed));
    for (int k = 0; k <= options_.steps; ++k) {
      OperatingPoint& point = points_[k];
      point = {.index = k, .last = k == options_.steps, .time = k * options_.step, .state = ego};
      if (k == 0) continue;
      OperatingPoint& before = points_[k - 1];
      point.state = guess.at(point.time);
      point.state.yaw = before.state.yaw + wrap_angle(point.state.yaw - before.state.yaw);
      if (k > problem_.control_horizon) continue;
      before.rates = {(point.state.steer - before.state.steer) / options_.step,
                      (point.state.accel - before.state.accel) / options_.step};
    }
  }

  /// Builds the QP about `points_` and returns their cost. With `drive`, the states are first
  /// made to follow from the rates.
  double approximate(const Scene& scene, std::span<const Term* const> terms, bool drive) {
    double cost = 0.0;
    double s = scene.place.s;
    for (OperatingPoint& point : points_) {
      auto& stage = problem_.stages[point.index];
      if (!point.last) linearise(point, points_[point.index + 1].state, drive, stage);
      point.body = Frame2::at(point.state.pose());
      point.place = scene.route->line.project(point.state.position, s);
      point.foot = scene.route->line.at(point.place.s);
      s = point.place.s +
          options_.step * point.state.speed * dot(point.body.axis, point.foot.tangent);

      QpStageModel<NX> model(stage, point);
      bound_inputs(point, model);
      for (const Term* term : terms) term->add(scene, point, model);
      for (const auto& term : scene.terms) term->add(scene, point, model);
      cost += model.merit();
    }
    return cost;
  }

  void linearise(const OperatingPoint& point, VehicleState& next, bool drive,
                 typename Qp<NX, 2>::Stage& stage) const {
    StepJacobian jacobian;
    const VehicleState reached =
        dynamics_ != nullptr ? dynamics_->advance(point.state, point.rates, jacobian)
                             : advance(vehicle_, point.state, point.rates, options_.step, jacobian);
    if (drive) next = reached;
    const StateVector is = to_vector(next);
    const StateVector should = to_vector(reached);
    for (int i = 0; i < NX; ++i) {
      std::copy_n(jacobian[i].begin(), NX, stage.dynamics[i].begin());
      std::copy_n(jacobian[i].begin() + kStateCount, 2, stage.dynamics[i].begin() + NX);
      stage.offset[i] = should[i] - is[i];
    }
  }

  void bound_inputs(const OperatingPoint& point, StageModel& model) const {
    Interval accel = vehicle_.accel_range(point.state.speed);
    const VehicleState& first = points_[0].state;
    // What the rate limits cannot yet have undone is allowed, so that the QP is always feasible.
    const double undone = 0.5 * vehicle_.max_jerk * point.time;
    accel = {std::min(accel.low, first.accel + undone), std::max(accel.high, first.accel - undone)};
    model.bound(Variable::kSteer, {-vehicle_.max_steer, vehicle_.max_steer});
    model.bound(Variable::kAccel, accel);
    model.bound(Variable::kSpeed, {0.0, kInfinity});
    model.bound(Variable::kSteerRate, {-vehicle_.max_steer_rate, vehicle_.max_steer_rate});
    model.bound(Variable::kJerk, {-vehicle_.max_jerk, vehicle_.max_jerk});
  }

  /// Bounds the QP's step by `trust` times the options' trust region.
  void confine(double trust) {
    for (const OperatingPoint& point : points_) {
      const auto within = [&](Variable variable, double radius) {
        auto& stage = problem_.stages[point.index];
        const int i = static_cast<int>(variable);
        stage.lower[i] = std::max(stage.lower[i], -trust * radius);
        stage.upper[i] = std::min(stage.upper[i], trust * radius);
      };
      within(Variable::kSpeed, options_.trust_speed);
      within(Variable::kSteer,
             options_.trust_turn_rate * vehicle_.wheelbase() / std::max(point.state.speed, 0.1));
    }
  }

  bool solve_qp(MpcResult& outcome) {
    QpOptions options = kQpOptions;
    options.warm_start = outcome.iterations++ > 0;
    for (auto& point : solution_) point.z = {};
    const QpResult result = solver_.solve(problem_, solution_, options);
    outcome.qp_iterations += result.iterations;
    return result.status == QpStatus::kSolved || result.status == QpStatus::kIterationLimit;
  }

  double try_step(const Scene& scene, std::span<const Term* const> terms, double share) {
    for (int k = 0; k < problem_.control_horizon; ++k) {
      // A QP that ran out of iterations may break its bounds.
      const double turn = accepted_[k].rates.steer + share * solution_[k].z[NX];
      points_[k].rates = {std::clamp(turn, -vehicle_.max_steer_rate, vehicle_.max_steer_rate),
                          accepted_[k].rates.jerk + share * solution_[k].z[NX + 1]};
    }
    for (int k = 1; k <= options_.steps && options_.multiple_shooting; ++k) {
      StateVector state = to_vector(accepted_[k].state);
      for (int i = 0; i < NX; ++i) state[i] += share * solution_[k].z[i];
      points_[k].state = to_state(state);
      points_[k].state.speed = std::max(points_[k].state.speed, 0.0);
    }
    return approximate(scene, terms, !options_.multiple_shooting);
  }

  double change() const {
    double largest = 0.0;
    for (std::size_t k = 0; k < points_.size(); ++k) {
      const VehicleState& a = points_[k].state;
      const VehicleState& b = accepted_[k].state;
      largest = std::max(
          {largest, std::abs(a.steer - b.steer), std::abs(a.accel - b.accel) / kAccelPerSteer});
    }
    return largest;
  }

  Vehicle vehicle_;
  MpcOptions options_;
  const Dynamics* dynamics_;
  Qp<NX, 2> problem_;
  QpSolver<NX, 2> solver_;
  std::vector<typename Qp<NX, 2>::Point> solution_;
  std::vector<OperatingPoint> points_;
  std::vector<OperatingPoint> accepted_;
};

}  // namespace

Mpc::Mpc(const Vehicle& vehicle, const MpcOptions& options, const Dynamics* dynamics) {
  if (vehicle.model == MotionModel::kKinematic) {
    loop_ = std::make_unique<SizedLoop<6>>(vehicle, options, dynamics);
  } else {
    loop_ = std::make_unique<SizedLoop<8>>(vehicle, options, dynamics);
  }
}

Mpc::~Mpc() = default;

MpcResult Mpc::solve(const Scene& scene, const Trajectory& guess,
                     std::span<const Term* const> terms, Trajectory& result) noexcept {
  return loop_->solve(scene, guess, terms, result);
}

}  // namespace wayfield
