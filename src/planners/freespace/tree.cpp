#include "planners/freespace/tree.hpp"

#include "perception/buffers.hpp"

namespace wayfield::freespace {

Tree::Tree(const Chassis& chassis, const Surroundings& surroundings, double sense)
    : chassis_(chassis),
      surroundings_(surroundings),
      sense_(sense),
      sweeps_(with_capacity<Sweep>(2 * kSteers)),
      arcs_(with_capacity<Arc>(2 * kSteers)),
      nodes_(with_capacity<Node>(kMaxNodes)),
      open_(with_capacity<Entry>(kMaxNodes)),
      taken_(2 * kMaxNodes) {}

void Tree::reset(double fineness) {
  constexpr double kLongestTurn = 0.5;  // rad
  const double curvature = chassis_.max_curvature();
  const double step = std::min(0.7 * chassis_.half.x, kLongestTurn / curvature);
  step_ = step;
  fineness_ = fineness;
  cell_ = fineness * Vec2{0.55 * step, 0.4 * step * curvature};
  arcs_.clear();
  sweeps_.clear();
  for (const double sign : {1.0, -1.0}) {
    for (int i = 0; i < kSteers && (sign > 0.0 || chassis_.reverses()); ++i) {
      arcs_.push_back({curvature * (2.0 * i / (kSteers - 1) - 1.0), sign * step_});
      sweeps_.emplace_back(chassis_, Arc{arcs_.back().curvature, sense_ * sign * step_});
    }
  }
  nodes_.clear();
  open_.clear();
  std::ranges::fill(taken_, 0U);
  reaches_border_ = false;
}

void Tree::add_root(const Pose2& pose, const Tally& tally) {
  lattice_ = Frame2::at(pose);
  lattice_yaw_ = pose.yaw;
  push({.pose = pose, .tally = tally}, 0.0);
}

void Tree::push(const Node& node, double priority) {
  open_.push_back({static_cast<float>(priority), static_cast<int>(nodes_.size())});
  std::ranges::push_heap(open_, std::less{});
  nodes_.push_back(node);
}

Tree::Cell Tree::new_cell(const Node& node, int finest) {
  const Vec2 place = lattice_.to_local(node.pose.position) / cell_.x;
  const double turn = wrap_angle(node.pose.yaw - lattice_yaw_) / cell_.y;
  for (int level = 0; level <= finest; ++level) {
    std::uint64_t hash = 2 * level + (node.arc.length < 0.0 ? 1 : 0);
    // A vehicle is hard to move sideways, so fine cells are narrow.
    const double along = 1 << (level / 2);
    const double across = 1 << level;
    for (const double part :
         {place.x * along, place.y * across, turn * std::sqrt(along * across)}) {
      hash = (hash + static_cast<std::uint64_t>(std::llrint(part))) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 29;
    }
    const auto key = static_cast<std::uint32_t>(hash >> 32) | 1U;
    std::size_t slot = hash % taken_.size();
    while (taken_[slot] != 0 && taken_[slot] != key) slot = (slot + 1) % taken_.size();
    if (taken_[slot] == 0) return {&taken_[slot], key, level};
  }
  return {};
}

int Tree::pop() {
  while (!open_.empty()) {
    std::ranges::pop_heap(open_, std::less{});
    const int index = open_.back().node;
    open_.pop_back();
    if (nodes_[index].parent < 0 || nodes_[index].level > 0) return index;
    if (const Cell cell = new_cell(nodes_[index], nodes_[index].finest); cell.slot != nullptr) {
      *cell.slot = cell.key;
      nodes_[index].level = cell.level;
      return index;
    }
  }
  return -1;
}

void Tree::expand(int index, DistanceGrid& ahead, const Pose2& target) {
  constexpr double kLevelCost = 10.0;  // s, so that coarse cells are tried first.
  constexpr double kCramped = 0.2;    // Of a step. With less room to turn, half arcs are tried too.
  constexpr double kGreed = 1.5;      // The weight of what is still to go.
  constexpr double kShortest = 0.02;  // Of a step.
  constexpr double kBeforeContact = 0.003;  // Of a step.
  constexpr int kFinest = 6;
  constexpr int kCellsForNode = 60;
  const Node from = nodes_[index];
  const Frame2 body = chassis_.body_at(from.pose);
  Box swept;
  for (std::size_t i = 0; i < arcs_.size(); ++i) {
    sweeps_[i].restart();
    swept.include({sweeps_[i].bounds().x.low, sweeps_[i].bounds().y.low});
    swept.include({sweeps_[i].bounds().x.high, sweeps_[i].bounds().y.high});
  }
  surroundings_.visit(body, swept, [&](const Edge& edge) {
    for (Sweep& sweep : sweeps_) sweep.meet(edge);
  });
  const auto try_arc = [&](const Arc& arc, int level) {
    Node node{after(from.pose, {arc.curvature, sense_ * arc.length}), arc, {}, index, 0, level};
    const Cell cell = new_cell(node, level);
    if (cell.slot == nullptr || is_full()) return;
    node.level = cell.level;
    // For a coarse cell the cheapest node is worth waiting for. A fine one goes to the first.
    if (cell.level > 0) *cell.slot = cell.key;
    const Vec2 centre = chassis_.body_at(node.pose).origin;
    if (!surroundings_.window().contains(centre)) {
      reaches_border_ = true;
      return;
    }
    node.tally = from.tally.then(chassis_, chassis_.steer_for(arc.curvature), arc.length);
    ahead.settle(centre, kCellsForNode);
    const double turning =
        std::abs(wrap_angle(target.yaw - node.pose.yaw)) / arcs_.back().curvature;
    const double way = std::max(ahead.distance(centre), turning);
    push(node, node.tally.cost + kLevelCost * cell.level + kGreed * way / chassis_.forward_speed);
  };
  double room_to_turn = kShortest;  // Of a step.
  for (std::size_t i = 0; i < arcs_.size(); ++i) {
    if (std::abs(arcs_[i].curvature) == arcs_.back().curvature)
      room_to_turn = std::max(room_to_turn, sweeps_[i].free_length() / step_);
  }
  // What a shunt gains sideways goes with the square of its length.
  const int level =
      std::min(static_cast<int>(std::lround(-2.0 * std::log2(room_to_turn))), kFinest);
  for (std::size_t i = 0; i < arcs_.size(); ++i) {
    const bool blocked = sweeps_[i].blocked();
    const double share = blocked ? sweeps_[i].free_length() / step_ - kBeforeContact : 1.0;
    if (share < kShortest) continue;
    try_arc({arcs_[i].curvature, share * arcs_[i].length}, blocked ? level : level / 2);
    if (room_to_turn < kCramped || fineness_ < 1.0)
      try_arc({arcs_[i].curvature, 0.5 * share * arcs_[i].length}, level);
  }
}

}  // namespace wayfield::freespace
