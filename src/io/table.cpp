#include "io/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <array>
#include <cctype>
#include "base/text.hpp"
#include "io/file.hpp"

namespace wayfield {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr std::string_view kDigits = "0123456789";

bool is_comment(std::string_view line) {
  if (!line.starts_with('#')) return line.starts_with('%') || line.starts_with("```");
  for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}) {
    if (line.starts_with(error)) return false;  // A spreadsheet's, in place of a number.
  }
  return true;
}

/// A spreadsheet's sums look like one more row of data.
bool is_summary(const Table::Row& row) {
  const std::string label =
      replaced(lower_case(*std::ranges::find_if(
                   row.fields, [](const std::string& field) { return !field.empty(); })),
               ":", "");
  constexpr std::array kLabels{"total", "totals", "grand total", "sum", "summe", "average", "mean"};
  return std::ranges::count(kLabels, label) > 0;
}

/// Where the quoted field that begins at `open` has its closing quote.
std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != kNowhere && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

/// The first line of `text`; or more, where a cell in quotes has line breaks in it.
std::string_view first_record(std::string_view text) {
  constexpr std::size_t kLongestCell = 2000;
  const auto line_to = [&](std::size_t from) { return text.substr(0, text.find('\n', from)); };
  const auto separates = [&](std::size_t at) {
    return at >= text.size() || std::string_view(",;\t|\n").find(text[at]) != kNowhere;
  };
  std::string_view record = line_to(0);
  if (is_comment(record)) return record;
  for (std::size_t at = 0; (at = record.find('"', at)) != kNowhere; ++at) {
    if (at > 0 && !separates(at - 1)) continue;
    const std::size_t close = closing_quote(text.substr(0, at + kLongestCell), at);
    if (close == kNowhere || !separates(close + 1)) break;
    if (close > record.size()) record = line_to(close);
    at = close;
  }
  return record;
}

/// The first of the usual separators that cuts most of the first lines with digits in them.
/// Later lines count for more, since titles come first.
char separator_of(std::string_view text) {
  constexpr std::size_t kSample = 200;
  std::vector<std::string_view> lines;
  for (text = text.substr(0, limits::kLineMegabytes << 20);
       !text.empty() && lines.size() < kSample;) {
    const std::string_view line = first_record(text);
    if (!is_comment(trimmed(line)) && line.find_first_of(kDigits) != kNowhere)
      lines.push_back(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  for (const char separator : {';', '\t', ',', '|'}) {
    int balance = 0;
    int weight = 0;
    for (const std::string_view line : lines) {
      const std::vector<std::string> fields = split_fields(line, separator);
      // In "1,5 2,5" the commas are decimal.
      const bool decimal = separator == ',' && fields.size() > 2 &&
                           split_fields(fields[1], ' ').size() > 1 &&
                           fields[1].find_first_not_of("0123456789+- ") == kNowhere;
      balance += ++weight * (fields.size() > 1 && !decimal ? 1 : -1);
    }
    if (balance > 0) return separator;
  }
  return ' ';
}

std::size_t separators_in(std::string_view text, char separator) {
  if (separator != ' ') return std::ranges::count(text, separator);
  std::size_t runs = 0;
  for (std::size_t i = 1; i < text.size(); ++i)
    runs += std::isblank(text[i] & 255) != 0 && text[i - 1] != ' ' ? 1 : 0;
  return runs;
}

/// Blanks cut "x (m)" in two.
void rejoin_units(std::vector<std::string>& fields) {
  const auto is_unit = [](const std::string& field) { return field.find_first_of("([") == 0; };
  if (std::ranges::none_of(fields, is_unit) || is_unit(fields[0])) return;
  std::vector<std::string> joined;
  for (const std::string& field : fields) {
    if (is_unit(field)) {
      joined.back() += ' ' + field;
    } else {
      joined.push_back(field);
    }
  }
  fields = std::move(joined);
}

/// The number, if its decimal mark is `decimal`, and all other marks part groups of three digits.
std::optional<double> number_with(char decimal, std::string text) {
  const std::string_view group_marks = decimal == '.' ? ", '" : ". '";
  const std::size_t end = std::min(text.find(decimal), text.size());
  if (end < text.size()) text[end] = '.';
  const std::size_t mark = text.find_first_of(group_marks);
  if (mark < end) {
    const std::size_t first = text.find_first_of(kDigits);
    if (first >= mark || mark > first + 3 || text[first] == '0' || (end - mark) % 4 != 0)
      return std::nullopt;
    std::string digits = text.substr(0, mark);
    for (std::size_t at = mark; at < end; at += 4) {
      if (text[at] != text[mark] || text.find_first_not_of(kDigits, at + 1) < at + 4)
        return std::nullopt;
      digits += text.substr(at + 1, 3);
    }
    text = digits + text.substr(end);
  }
  return parse_number(text);
}

}  // namespace

std::vector<std::string> split_fields(std::string_view line, char separator) {
  std::vector<std::string> fields(1);
  for (std::size_t at = 0; at < line.size(); ++at) {
    std::string& field = fields.back();
    // Elsewhere a quote is a letter, as in 17" wheels.
    if (line[at] == '"' && (field.empty() || field.ends_with('='))) {
      const std::size_t close = std::min(closing_quote(line, at), line.size());
      field += replaced(replaced(line.substr(at + 1, close - at - 1), "\"\"", "\""), "\n", " ");
      at = close;
    } else if (line[at] != separator && (separator != ' ' || line[at] != '\t')) {
      if (!field.empty() || (line[at] != ' ' && line[at] != '\t')) field += line[at];
    } else if (separator != ' ' || !field.empty()) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) {
    if (const std::string_view core = trimmed(field); core.size() < field.size())
      field = std::string(core);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

Table::Table(const std::filesystem::path& path) : source(path.string()) {
  const std::string content = with_plain_signs(read_text(path));
  std::string_view text = content;
  if (static_cast<std::size_t>(std::ranges::count(text, '\n')) > limits::kTableRows)
    throw file_error(source, fmt::format("more than {} lines", limits::kTableRows));
  separator = separator_of(text);
  if (separators_in(text, separator) > limits::kTableCells)
    throw file_error(source, fmt::format("more than {} cells", limits::kTableCells));
  for (int line = 1; !text.empty();) {
    const std::string_view record = first_record(text);
    add_row(line, record);
    line += 1 + static_cast<int>(std::ranges::count(record, '\n'));
    text.remove_prefix(std::min(record.size() + 1, text.size()));
  }
  while (!rows.empty() && is_summary(rows.back())) rows.pop_back();
  find_decimal_marks();
}

void Table::add_row(int line, std::string_view text) {
  Row row{line, is_comment(trimmed(text))};
  if (text.size() > limits::kLineMegabytes << 20)
    throw error(row, fmt::format("the line is longer than {} MB", limits::kLineMegabytes));
  row.fields = split_fields(row.comment ? trimmed(text).substr(1) : text, separator);
  if (row.fields.size() > limits::kTableColumns)
    throw error(row, fmt::format("more than {} columns", limits::kTableColumns));
  if (row.fields.empty()) return;
  if (separator == ' ') rejoin_units(row.fields);
  row.fields.shrink_to_fit();
  rows.push_back(std::move(row));
}

void Table::find_decimal_marks() {
  for (const Row& row : rows) {
    for (const std::string& field : row.fields) {
      const auto needs = [&](char mark, char other) {
        return !row.comment && field.find(mark) != kNowhere && number_with(mark, field) &&
               !number_with(other, field);
      };
      decimal_point_ = decimal_point_ || needs('.', ',');
      decimal_comma_ = decimal_comma_ || needs(',', '.');
    }
  }
  if (separator == ',' && !decimal_comma_) decimal_point_ = true;
}

std::optional<double> Table::number(const Row& row, std::size_t column) const {
  if (column >= row.fields.size()) return std::nullopt;
  const std::string& field = row.fields[column];
  if (const std::optional<double> plain = parse_number(field); plain && !decimal_comma_)
    return plain;
  const std::optional<double> with_point = number_with('.', field);
  const std::optional<double> with_comma = number_with(',', field);
  if (!with_point || !with_comma || with_point == with_comma)
    return with_point ? with_point : with_comma;
  if (field.find('.') != kNowhere) return decimal_point_ ? with_point : std::nullopt;
  return decimal_comma_ || !decimal_point_ ? with_comma : std::nullopt;
}

std::size_t Table::numbers_in(const Row& row) const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < row.fields.size(); ++i) count += number(row, i) ? 1 : 0;
  return count;
}

std::string Table::not_a_number(const Row& row, std::size_t column) const {
  if (column >= row.fields.size()) return fmt::format("the row ends before column {}", column + 1);
  const std::string& field = row.fields[column];
  return fmt::format("column {} is '{}', {}", column + 1, field,
                     number_with('.', field)
                         ? "whose mark may part decimals or thousands; save the table without "
                           "thousands separators"
                         : "not a number");
}

void Table::check_uncut(const Row& row, std::size_t columns) const {
  const auto has_point = [](const std::string& field) { return field.find('.') != kNowhere; };
  if (separator != ',' || !number(row, columns) || std::ranges::any_of(row.fields, has_point))
    return;
  throw error(row, fmt::format("{} fields, and the header has {}; with decimal commas, separate "
                               "the fields by semicolons",
                               row.fields.size(), columns));
}

InputError Table::error(const Row& row, std::string_view cause) const {
  return file_error(source, row.line, cause);
}

}  // namespace wayfield
