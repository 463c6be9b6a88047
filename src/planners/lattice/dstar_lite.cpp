#include "planners/lattice/dstar_lite.hpp"

#include <algorithm>

namespace wayfield::lattice {
namespace {

// Each step costs one, and a goal is charged for the steps from it to this row. Goals in any row
// then compare fairly, and loading free rows changes no cost behind them.
constexpr Cost kLastRow = Cost{1} << 40;

}  // namespace

// One row more, so that the row after the last is always empty.
DStarLite::DStarLite(int capacity) : rows_(capacity + 1), nodes_(rows_ * kMaxLanes) {
  heap_.reserve(nodes_.size());
}

std::size_t DStarLite::index_of(Cell cell) const {
  return (cell.row % rows_ + rows_) % rows_ * kMaxLanes + cell.lane;
}

void DStarLite::restart(Cell start) {
  std::ranges::fill(nodes_, Node{});
  heap_.clear();
  start_ = start;
}

void DStarLite::move_start(Cell start) {
  for (long row = start_.row; row < start.row; ++row) {
    for (int lane = 0; lane < kMaxLanes; ++lane) {
      dequeue({row, lane});
      node({row, lane}) = {};
    }
  }
  start_ = start;
}

void DStarLite::set_ways(Cell cell, const Ways& ways) {
  if (node(cell).ways == ways) return;
  node(cell).ways = ways;
  update(cell);
}

/// The heuristic is the number of rows from the start, and the key modifier k_m the number that the
/// start has moved. Their sum is the cell's row, so keys never go stale.
DStarLite::Key DStarLite::key_of(Cell cell) const {
  const Cost least = std::min(node(cell).g, node(cell).rhs);
  return {least + cell.row, least};
}

std::pair<Cost, int> DStarLite::best_way(Cell cell) const {
  const Ways& ways = node(cell).ways;
  std::pair<Cost, int> best{ways.goal < kNoWay ? ways.goal + kLastRow - cell.row : kNoWay, -1};
  for (const Ways::Edge& edge : ways.edges) {
    const Cost cost = 1 + edge.cost + node({cell.row + 1, edge.lane}).g;
    if (cost < best.first) best = {cost, edge.lane};
  }
  return best;
}

void DStarLite::update(Cell cell) {
  Node& here = node(cell);
  here.rhs = best_way(cell).first;
  if (here.g == here.rhs) {
    dequeue(cell);
    return;
  }
  if (here.place < 0) {
    here.place = static_cast<int>(heap_.size());
    heap_.emplace_back();
  }
  settle(here.place, {key_of(cell), cell});
}

void DStarLite::update_predecessors(Cell cell) {
  if (cell.row == start_.row) return;
  for (int lane = 0; lane < kMaxLanes; ++lane) {
    const Cell before{cell.row - 1, lane};
    const auto leads_here = [&](Ways::Edge edge) {
      return edge.lane == cell.lane && edge.cost < kNoWay;
    };
    if (std::ranges::any_of(node(before).ways.edges, leads_here)) update(before);
  }
}

Cost DStarLite::search() {
  const Node& start = node(start_);
  for (expansions_ = 0; !heap_.empty() && (heap_[0].key < key_of(start_) || start.g != start.rhs);
       ++expansions_) {
    const Cell cell = heap_[0].cell;
    Node& here = node(cell);
    here.g = here.g > here.rhs ? here.rhs : kNoWay;
    update(cell);
    update_predecessors(cell);
  }
  return start.g < kNoWay ? start.g - (kLastRow - start_.row) : kNoWay;
}

int DStarLite::next_lane(Cell cell) const { return best_way(cell).second; }

void DStarLite::dequeue(Cell cell) {
  const int place = std::exchange(node(cell).place, -1);
  if (place < 0) return;
  const Entry last = heap_.back();
  heap_.pop_back();
  if (place < std::ssize(heap_)) settle(place, last);
}

/// Puts `entry` into the hole at `place`, and moves it up or down to where it belongs.
void DStarLite::settle(int place, Entry entry) {
  const auto fill_from = [&](int other) {
    heap_[place] = heap_[other];
    node(heap_[place].cell).place = place;
    place = other;
  };
  while (place > 0 && entry.key < heap_[(place - 1) / 2].key) fill_from((place - 1) / 2);
  for (int child = 2 * place + 1; child < std::ssize(heap_); child = 2 * place + 1) {
    if (child + 1 < std::ssize(heap_) && heap_[child + 1].key < heap_[child].key) ++child;
    if (!(heap_[child].key < entry.key)) break;
    fill_from(child);
  }
  heap_[place] = entry;
  node(entry.cell).place = place;
}

}  // namespace wayfield::lattice
