// Sequential quadratic programming over the gates, a window of them at a time. Between two gates
// the path is a clothoid, which stays well defined where the track's own frame all but folds.

#include "planners/race/least_time.hpp"

#include "vehicle/dual.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::race {
namespace {

using Problem = Qp<4, 2>;
using Node = Problem::Vector;

// At a gate. The slant is the path's heading from the track's, and the pace the squared speed. The
// last two are for the way to the next gate. The QP has them in `Window::units_`.
enum Unknown { kOffset, kSlant, kBend, kPace, kBending, kAccel };

constexpr QpOptions kToTheEnd{.max_iterations = 200, .tolerance = 1e-3};
constexpr int kRounds = 12;
constexpr double kShrinking = 0.75;  // Of the trust region, in each round.
constexpr int kEllipseRows = 12;
constexpr double kTwitchPrice = 0.01;  // Of the time, for swinging from lock to lock in a second.
constexpr Penalty kFirm{20.0, 20.0};   // In times from one gate to the next.

template <class T>
struct Passage {
  std::array<T, 4> next;
  T way;
  T time;
};

/// `gate` is the next one, in the frame of this one.
template <class T>
Passage<T> pass(const std::array<T, 6>& z, const Frame2& gate) {
  const double turn = angle_of(gate.axis);
  const T depth = -gate.axis.y * z[kOffset] + dot(gate.origin, gate.axis);
  const T rough = depth * reciprocal(cosine_and_sine(z[kSlant] + -0.5 * turn).first);
  const T chord = z[kSlant] + 1.0 / 6.0 * rough * (3.0 * z[kBend] + z[kBending]);
  const auto [cosine, sine] = cosine_and_sine(chord + -turn);
  const T way = depth * reciprocal(cosine);
  const T pace = z[kPace] + 2.0 * way * z[kAccel];
  return {{gate.axis.x * z[kOffset] + way * sine + -cross(gate.axis, gate.origin),
           z[kSlant] + way * (z[kBend] + 0.5 * z[kBending]) + -turn, z[kBend] + z[kBending], pace},
          way,
          2.0 * way * reciprocal(root(z[kPace]) + root(at_least_zero(pace) + 1e-6))};
}

class Window {
 public:
  Window(const Vehicle& vehicle, const Traction& traction, int most_steps)
      : vehicle_(vehicle), traction_(traction), solver_(most_steps) {}

  /// Improves `nodes`, but for the state of the first.
  void optimise(std::span<const Gate> gates, std::span<Node> nodes) {
    Problem problem(static_cast<int>(gates.size()) - 1);
    std::vector<Problem::Point> solution(gates.size());
    const double top = std::ranges::max(gates, {}, &Gate::top_speed).top_speed;
    const double spacing = norm(gates[1].frame.origin - gates[0].frame.origin);
    const double bend = traction_.cornering() / square(top);
    units_ = {vehicle_.width, 0.1, bend, 0.2 * square(top), 0.3 * bend, traction_.cornering()};
    per_time_ = top / spacing;
    double trust = 1.0;
    for (int round = 0; round < kRounds; ++round, trust *= kShrinking) {
      for (std::size_t i = 0; i < gates.size(); ++i) {
        Problem::Stage& stage = problem.stages[i] = {};
        hold_state(gates[i], nodes[i], trust, stage);
        if (i + 1 < gates.size()) add_passage(gates.subspan(i), nodes.subspan(i), stage);
      }
      // Over so many stages an unfinished iterate can lie anywhere, so the last line is kept.
      if (solver_.solve(problem, solution, kToTheEnd).status != QpStatus::kSolved) return;
      for (std::size_t i = 0; i < gates.size(); ++i) step(solution[i].z, nodes[i]);
    }
  }

 private:
  void step(const Node& change, Node& node) const {
    constexpr double kMostSlant = 1.2;  // rad
    const double least_pace = 0.25 * node[kPace];
    for (int k = 0; k < Problem::kSize; ++k) node[k] += units_[k] * change[k];
    node[kPace] = std::max(node[kPace], least_pace);
    node[kSlant] = std::clamp(node[kSlant], -kMostSlant, kMostSlant);
  }

  /// Demands `value <= 0`, of a quantity whose size is about one.
  void limit(double value, Node gradient, Problem::Stage& stage) const {
    for (int k = 0; k < Problem::kSize; ++k) gradient[k] *= units_[k];
    stage.rows[stage.row_count++] = {gradient, -value, kFirm};
  }

  void add_square(int unknown, double weight, double value, Problem::Stage& stage) const {
    stage.hessian[unknown][unknown] += 2.0 * weight * square(units_[unknown]);
    stage.gradient[unknown] += 2.0 * weight * value * units_[unknown];
  }

  void hold_state(const Gate& gate, const Node& z, double trust, Problem::Stage& stage) const {
    constexpr double kDamping = 2e-4;
    const double per_width = 1.0 / vehicle_.width;
    const double per_top = 1.0 / square(gate.top_speed);
    const double side = std::copysign(1.0, z[kBend]) / (0.85 * vehicle_.max_curvature());
    limit((z[kOffset] - gate.room.high) * per_width, {per_width}, stage);
    limit((gate.room.low - z[kOffset]) * per_width, {-per_width}, stage);
    limit(z[kPace] * per_top - 1.0, {0.0, 0.0, 0.0, per_top}, stage);
    limit(z[kBend] * side - 1.0, {0.0, 0.0, side}, stage);
    // Steps are damped ever more, since the constraints' own curvature is left out.
    const double damping = kDamping / trust;
    add_square(kOffset, damping * square(per_width), 0.0, stage);
    add_square(kBend, 10.0 * damping * square(z[kPace] / traction_.cornering()), 0.0, stage);
    add_square(kPace, (0.3 + 100.0 * damping) / square(z[kPace]), 0.0, stage);
    add_square(kAccel, 10.0 * damping / square(traction_.cornering()), 0.0, stage);
  }

  void add_passage(std::span<const Gate> gates, std::span<const Node> nodes,
                   Problem::Stage& stage) const {
    const Node& z = nodes[0];
    std::array<Dual<6>, 6> unknowns;
    for (int k = 0; k < Problem::kSize; ++k) unknowns[k] = Dual<6>::variable(z[k], k);
    const Frame2& here = gates[0].frame;
    const Passage passage =
        pass(unknowns, {here.to_local(gates[1].frame.origin), here.unrotate(gates[1].frame.axis)});
    for (int k = 0; k < Problem::kSize; ++k) {
      stage.gradient[k] += per_time_ * passage.time.slope[k] * units_[k];
      for (int i = 0; i < 4; ++i)
        stage.dynamics[i][k] = passage.next[i].slope[k] * units_[k] / units_[i];
    }
    for (int i = 0; i < 4; ++i) stage.offset[i] = (passage.next[i].value - nodes[1][i]) / units_[i];

    const double time = std::max(passage.time.value, 1e-3 / per_time_);
    add_square(kSlant, 0.5 * per_time_ * time, 0.0, stage);
    const double swing = z[kPace] / (2.0 * traction_.cornering() * time);
    add_square(kBending, kTwitchPrice * per_time_ * time * square(swing), z[kBending], stage);
    const double rate = vehicle_.wheelbase() / (traction_.steer_rate() * time);
    for (const double side : {-1.0, 1.0}) {
      const double used = side * rate * z[kBending];
      limit(used - 1.0, {0.0, 0.0, 0.0, 0.5 * std::max(used, 0.0) / z[kPace], side * rate}, stage);
    }
    add_traction(z, stage);
  }

  void add_traction(const Node& z, Problem::Stage& stage) const {
    for (int i = 0; i < kEllipseRows; ++i) {
      const Vec2 outward = direction(2.0 * kPi * i / kEllipseRows);
      const double by_accel = outward.x / traction_.along(outward.x);
      const double by_turn = outward.y / traction_.cornering();
      limit(by_accel * z[kAccel] + by_turn * z[kBend] * z[kPace] - 1.0,
            {0.0, 0.0, by_turn * z[kPace], by_turn * z[kBend], 0.0, by_accel}, stage);
    }
    const double per_power = 1.0 / vehicle_.accel_range(std::sqrt(z[kPace])).high;
    limit(z[kAccel] * per_power - 1.0, {0.0, 0.0, 0.0, 0.0, 0.0, per_power}, stage);
  }

  const Vehicle& vehicle_;
  const Traction& traction_;
  QpSolver<4, 2> solver_;
  Node units_{};
  double per_time_ = 1.0;
};

/// Through the gates' origins, as fast as that allows.
std::vector<Node> down_the_middle(std::span<const Gate> gates, const Traction& traction) {
  std::vector<Node> nodes(gates.size());
  const auto way = [&](std::size_t i) {
    return norm(gates[i + 1].frame.origin - gates[i].frame.origin);
  };
  std::vector<double> speeds(gates.size(), kInfinity);
  for (std::size_t i = gates.size() - 1; i-- > 0;) {
    const double bend = angle_of(gates[i].frame.unrotate(gates[i + 1].frame.axis)) / way(i);
    nodes[i][kBend] = bend;
    nodes[i][kBending] = nodes[i + 1][kBend] - bend;
    speeds[i] = std::min(gates[i].top_speed, traction.corner_speed(bend));
    if (i + 2 < gates.size())
      speeds[i] = std::min(speeds[i], traction.before(speeds[i + 1], bend, way(i)));
  }
  for (std::size_t i = 0; i + 1 < gates.size(); ++i) {
    speeds[i + 1] = std::min({speeds[i + 1], gates[i + 1].top_speed,
                              traction.after(speeds[i], nodes[i][kBend], way(i))});
    nodes[i][kPace] = square(speeds[i]);
    nodes[i][kAccel] = (square(speeds[i + 1]) - square(speeds[i])) / (2.0 * way(i));
  }
  nodes.back()[kPace] = square(speeds.back());
  return nodes;
}

}  // namespace

std::vector<double> least_time_offsets(std::span<const Gate> gates, const Vehicle& vehicle,
                                       const Traction& traction, std::size_t foresight) {
  const std::size_t kept = 6 * foresight;
  std::vector<Node> nodes = down_the_middle(gates, traction);
  Window window(vehicle, traction, static_cast<int>(kept + foresight));
  for (std::size_t first = 0; first + 2 < gates.size(); first += kept) {
    const std::size_t count = std::min(kept + foresight, gates.size() - first);
    // The next window starts from the last node that is kept, and from the middle after that.
    std::vector<Node> part(nodes.begin() + first, nodes.begin() + first + count);
    window.optimise(gates.subspan(first, count), part);
    const bool is_last = first + count == gates.size();
    std::copy_n(part.begin(), is_last ? count : kept + 1, nodes.begin() + first);
    if (is_last) break;
  }
  std::vector<double> offsets;
  offsets.reserve(nodes.size());
  for (const Node& node : nodes) offsets.push_back(node[kOffset]);
  return offsets;
}

}  // namespace wayfield::race
