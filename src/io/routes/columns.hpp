#pragma once

#include <array>
#include <string>
#include <vector>

#include "io/table.hpp"

namespace wayfield::routes {

enum Role {
  kX,
  kY,
  kLatitude,
  kLongitude,
  kYaw,
  kSpeed,
  kTime,
  kWidth,
  kRight,
  kLeft,
  kId,
  kNext,
  kRoleCount
};

/// What the columns of a table of waypoints mean.
struct Columns {
  std::array<int, kRoleCount> index;  ///< Negative for a role that no column has.
  std::string speed_unit;             ///< If the header names it.
  std::string angle_unit;
  bool autoware = false;
  std::size_t first_row = 0;       ///< Of the data.
  std::vector<std::string> names;  ///< The header's, if it chose the columns.
  std::string note;

  Columns() { index.fill(-1); }
  bool has(Role role) const { return index[role] >= 0; }
  bool geographic() const { return !(has(kX) && has(kY)); }
};

/// From `given` if it is not empty, or else the header, or else the numbers. Throws InputError
/// where a guess could be wrong unnoticed.
Columns columns_of(const Table& table, const std::string& given);

/// "m/s", "km/h" or "mph" for any spelling of them; empty for other text.
std::string speed_unit_named(std::string_view text);
/// `unit` is one of those three.
double metres_per_second_in(std::string_view unit);

}  // namespace wayfield::routes
