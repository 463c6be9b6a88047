#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/cell_index.hpp"
#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// Fits any number of objects into a fixed number of forecasts. Those that could soonest be in the
/// way keep their own. The rest are grouped by place, velocity and time, never across the route's
/// line, and a group's forecast covers all of theirs. Only the constructor allocates.
class Crowd {
 public:
  struct View {
    const Route* route = nullptr;
    double progress = 0.0;
    double now = 0.0;
    bool replays = false;  ///< Whether the objects' futures are read.
  };

  /// `capacity` is at least 256.
  explicit Crowd(std::size_t capacity);

  void arrange(std::span<const Object> objects, const View& view);

  /// Whether a forecast is needed at all: it has a shape, and exists within the horizon.
  bool matters(const Object& object) const;
  bool keeps_own(std::size_t index) const;

  /// Adds the forecast `member` of `object`, which is straight unless it is replayed, to its group.
  /// Returns whether that began the group, whose forecast is then the one at `free`.
  bool merge(const Object& object, const Forecast& member, Forecast* free);

 private:
  using Cell = std::array<int, 6>;

  struct Group {
    Cell cell{};
    std::size_t members = 0;
    Forecast* forecast = nullptr;
    Box extent;  ///< In the forecast's own frame.
  };

  bool is_replayed(const Object& object) const { return view_.replays && !object.future.empty(); }
  Vec2 velocity_of(const Object& object) const;
  FrenetPoint place_of(const Object& object) const;
  double seconds_until_in_the_way(const Object& object) const;
  /// Never inlined: every call must round alike, to find the group that the first call made.
  [[gnu::noinline]] Cell cell_of(const Object& object) const;
  std::vector<Group>::iterator group_at(const Cell& cell);
  void coarsen();

  std::size_t capacity_;
  View view_;
  int level_ = 0;                                       ///< How often the cells have been doubled.
  std::vector<std::pair<double, std::size_t>> urgent_;  ///< Seconds and index.
  std::vector<std::size_t> own_;                        ///< In order.
  std::vector<Group> groups_;                           ///< In the order of their cells.
};

}  // namespace wayfield
