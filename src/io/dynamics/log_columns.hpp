#pragma once

#include <array>
#include <string>
#include <string_view>

#include "io/table.hpp"

namespace wayfield::logs {

enum Channel {
  kTime,
  kSpeed,
  kLateralSpeed,
  kYawRate,
  kSteer,
  kAccel,
  kCommandSteer,
  kCommandAccel,
  kX,
  kY,
  kYaw,
  kChannels,
};

std::string_view name_of(Channel channel);

struct Column {
  int index = -1;     ///< None if negative.
  double unit = 1.0;  ///< In SI units.
};

/// Where a log has what.
struct Layout {
  std::array<Column, kChannels> columns;
  std::vector<std::string> header;  ///< Empty if there is none.
  std::size_t first_row = 0;

  bool has(Channel channel) const { return columns[channel].index >= 0; }
  /// As in "speed from 'v (km/h)' times 0.2778".
  std::string describe(Channel channel) const;
};

/// Goes by the header's names and units, but for what `mapping` gives: "speed=v:km/h,steer=5".
/// Throws InputError if a channel is missing that cannot be worked out.
Layout layout_of(const Table& table, std::string_view mapping);

}  // namespace wayfield::logs
