#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wayfield {

/// Text cut into fields, whatever separates them.
struct Table {
  struct Row {
    int line = 0;
    bool comment = false;  ///< It began with '#' or '%', which is not in its first field.
    std::vector<std::string> fields;
  };

  char separator = ',';   ///< A blank stands for any run of blanks.
  std::vector<Row> rows;  ///< Without the blank ones.

  static Table parse(std::string_view text);

  /// Takes a decimal comma, unless commas separate.
  std::optional<double> number(const Row& row, std::size_t column) const;
};

/// Trimmed and unquoted, and without the empty ones at the end.
std::vector<std::string> split_fields(std::string_view line, char separator);

}  // namespace wayfield
