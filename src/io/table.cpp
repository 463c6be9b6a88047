#include "io/table.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace wayfield {
namespace {

bool is_comment(std::string_view line) {
  for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}) {
    if (line.starts_with(error)) return false;  // A spreadsheet's, in place of a number.
  }
  return line.starts_with('#') || line.starts_with('%');
}

/// The first of the usual separators that cuts most of the lines with digits in them.
char separator_of(const std::vector<std::string_view>& lines) {
  for (const char separator : {';', '\t', ',', '|'}) {
    int balance = 0;
    for (const std::string_view line : lines) {
      if (is_comment(line) || line.find_first_of("0123456789") == std::string_view::npos) continue;
      const std::vector<std::string> fields = split_fields(line, separator);
      // In "1,5 2,5" the commas are decimal.
      const bool decimal = separator == ',' && fields.size() > 2 &&
                           split_fields(fields[1], ' ').size() > 1 &&
                           fields[1].find_first_not_of("0123456789+- ") == std::string::npos;
      balance += fields.size() > 1 && !decimal ? 1 : -1;
    }
    if (balance > 0) return separator;
  }
  return ' ';
}

}  // namespace

std::vector<std::string> split_fields(std::string_view line, char separator) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted || (letter != separator && (separator != ' ' || letter != '\t'))) {
      fields.back() += letter;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) {
    // Word processors put in a no-break space and a true minus sign.
    for (const auto& [typeset, plain] : {std::pair{"\u00A0", " "}, {"\u2212", "-"}}) {
      for (std::size_t at = 0; (at = field.find(typeset)) != std::string::npos;) {
        field.replace(at, std::string_view(typeset).size(), plain);
      }
    }
    field = std::string(trimmed(field));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

Table Table::parse(std::string_view text) {
  constexpr std::size_t kSample = 200;
  std::vector<std::string_view> lines;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    lines.push_back(text.substr(begin, end - begin));
    begin = end + 1;
  }
  Table table;
  table.separator = separator_of({lines.begin(), lines.begin() + std::min(lines.size(), kSample)});
  for (int i = 0; i < std::ssize(lines); ++i) {
    const bool comment = is_comment(trimmed(lines[i]));
    std::vector<std::string> fields =
        split_fields(comment ? trimmed(lines[i]).substr(1) : lines[i], table.separator);
    if (!fields.empty() && fields[0] != "\x1A")
      table.rows.push_back({i + 1, comment, std::move(fields)});
  }
  return table;
}

std::optional<double> Table::number(const Row& row, std::size_t column) const {
  if (column >= row.fields.size()) return std::nullopt;
  std::string field = row.fields[column];
  if (separator != ',') std::ranges::replace(field, ',', '.');
  return parse_number(field);
}

}  // namespace wayfield
