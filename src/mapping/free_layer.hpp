#pragma once

#include <vector>

#include "mapping/survey.hpp"
#include "mapping/window.hpp"

namespace wayfield {

/// The best that any scan has said of each cell's ground.
class FreeLayer {
 public:
  /// A cell only ever rises in this order.
  enum Grade : std::uint8_t { kUnseen, kVoidOnce, kVoid, kGuessed, kSeen };

  explicit FreeLayer(const Window& window);

  Grade& operator[](int cell) { return grades_[cell]; }
  Grade operator[](int cell) const { return grades_[cell]; }

  /// Raises the cells within the horizon. `vehicle` is its frame in the map's.
  void add(const Horizon& horizon, const Frame2& vehicle);
  /// `add` stops up to three cells short of the horizon. This raises those too.
  void add_rim(const Horizon& horizon, const Frame2& vehicle);

 private:
  /// How a cell lies from the middle one.
  struct Offset {
    std::uint16_t sector;
    std::uint16_t cells;
  };

  /// Row by row. All maps share them.
  static const Offset* offsets();

  const Window& window_;
  std::vector<Grade> grades_;
  const Offset* offsets_ = offsets();
};

}  // namespace wayfield
