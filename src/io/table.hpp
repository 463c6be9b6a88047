#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "wayfield/base/error.hpp"

namespace wayfield {

/// Text cut into fields, whatever separates them.
class Table {
 public:
  struct Row {
    int line = 0;
    bool comment = false;  ///< It began with '#' or '%', which is not in its first field.
    std::vector<std::string> fields;
  };

  /// Throws InputError.
  explicit Table(const std::filesystem::path& path);

  /// Takes a decimal point or comma, and digits in groups of three. "1,234" and "1.234" are
  /// decimals, unless the table's other numbers have only the other mark: then they are refused.
  std::optional<double> number(const Row& row, std::size_t column) const;
  std::size_t numbers_in(const Row& row) const;
  /// Says why `number` gave nothing.
  std::string not_a_number(const Row& row, std::size_t column) const;

  /// Throws if the row has more fields than `columns` because decimal commas have cut it.
  void check_uncut(const Row& row, std::size_t columns) const;

  InputError error(const Row& row, std::string_view cause) const;

  std::string source;
  char separator = ',';   ///< A blank stands for any run of blanks.
  std::vector<Row> rows;  ///< Without the blank ones, and without totals at the end.

 private:
  void add_row(int line, std::string_view text);
  void find_decimal_marks();

  bool decimal_point_ = false;  ///< Some number can only be read with it.
  bool decimal_comma_ = false;
};

/// Trimmed and unquoted, and without the empty ones at the end.
std::vector<std::string> split_fields(std::string_view line, char separator);

}  // namespace wayfield
