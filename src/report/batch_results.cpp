#include "report/batch_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <nlohmann/json.hpp>

#include "report/packing.hpp"
#include "report/page.hpp"
#include "road/warning.hpp"

namespace wayfield {
namespace {

using Cells = nlohmann::ordered_json;

constexpr int kResultsVersion = 1;

constexpr auto kOverviewAssets = std::to_array<std::string_view>(
    {"page.css", "overview.css", "overview.html", "table.html", "numbers.js", "dom.js", "unpack.js",
     "table.js", "density.js", "grids.js", "overview.js"});

/// Each column that is copied from the summary, and its place there.
constexpr auto kSummaryColumns =
    std::to_array<std::array<const char*, 2>>({{"planner", "/planner"},
                                               {"sense", "/sense"},
                                               {"predict", "/predict"},
                                               {"duration_s", "/duration_s"},
                                               {"distance_m", "/distance_m"},
                                               {"min_clearance_m", "/min_clearance_m"},
                                               {"interventions", "/interventions"},
                                               {"was_hit", "/collision/was_hit"},
                                               {"rms_jerk_m_s3", "/rms_jerk_m_s3"},
                                               {"cycle_ms_mean", "/cycle_ms/mean"},
                                               {"cycle_ms_p99", "/cycle_ms/p99"},
                                               {"cycle_ms_max", "/cycle_ms/max"}});

/// Likewise, in a batch with tests from OpenSCENARIO files.
constexpr auto kTestColumns = std::to_array<std::array<const char*, 2>>(
    {{"verdict", "/test/verdict"},
     {"test_speed_m_s", "/test/speed_m_s"},
     {"conflict_speed_m_s", "/test/conflict/speed_m_s"},
     {"impact_m_s", "/test/impact_m_s"},
     {"passive_impact_m_s", "/test/conflict/passive_impact_m_s"},
     {"braking_impact_m_s", "/test/conflict/braking_impact_m_s"},
     {"careful_impact_m_s", "/test/conflict/careful_impact_m_s"}});

Cells parameters_in(const Cells& summary) {
  return summary.contains("test") ? summary["test"]["parameters"] : Cells::object();
}

bool has_tests(std::span<const BatchRow> rows) {
  return std::ranges::any_of(rows, [](const BatchRow& row) { return !row.family.empty(); });
}

Cells breach_count(const Cells& summary) {
  if (!summary.contains("rule_breaches")) return nullptr;
  int count = 0;
  for (const Cells& breaches : summary["rule_breaches"]) count += breaches.get<int>();
  return count;
}

/// By column, in order. Null where there is no value.
Cells cells_of(const BatchRow& row, bool with_tests) {
  const Cells summary = Cells::parse(row.summary, nullptr, false);
  Cells cells{{"name", row.name}, {"seed", row.seed}, {"outcome", row.outcome()}};
  const auto copy = [&](const char* column, const char* place) {
    const Cells::json_pointer pointer(place);
    cells[column] = summary.contains(pointer) ? summary[pointer] : nlohmann::ordered_json();
  };
  for (const auto& [column, place] : kSummaryColumns) copy(column, place);
  cells["rule_breaches"] = breach_count(summary);
  cells["settings"] = row.settings;
  cells["input"] = row.input;
  cells["folder"] = row.summary.empty() ? "" : row.folder;
  cells["message"] = row.error;
  cells["format_version"] = kResultsVersion;
  copy("profile", "/profile");
  copy("comfortable", "/comfort/within_bounds");
  copy("gear_changes", "/gear_changes");
  if (!with_tests) return cells;
  cells["family"] = row.family;
  for (const auto& [column, place] : kTestColumns) copy(column, place);
  std::string text;
  const Cells parameters = parameters_in(summary);
  for (const auto& each : parameters.items())
    text += (text.empty() ? "" : " ") + each.key() + '=' + each.value().get<std::string>();
  cells["parameters"] = text;
  return cells;
}

/// With bytes that are not UTF-8 replaced.
std::string cells_text(const Cells& cells) {
  return cells.dump(-1, ' ', false, Cells::error_handler_t::replace);
}

std::string csv_text(std::string text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first != std::string::npos && text.find_first_of("=+-@") == first) text = '\'' + text;
  // Quoted for a semicolon or a tab too, at which some spreadsheets split.
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string csv_cell(const Cells& cell) {
  if (cell.is_null()) return {};
  if (cell.is_string()) return csv_text(Cells::parse(cells_text(cell)).get<std::string>());
  return cell.is_number_float() ? fmt::format("{:.3f}", cell.get<double>()) : cell.dump();
}

/// A relative address, whatever the path's letters.
std::string link_to(std::string_view path) {
  std::string link = "./";
  for (const unsigned char byte : path) {
    const bool plain = byte < 128 && (std::isalnum(byte) != 0 || byte == '/' || byte == '.');
    link += plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return link;
}

}  // namespace

std::string BatchRow::outcome() const {
  return summary.empty() ? "error" : Cells::parse(summary).at("outcome").get<std::string>();
}

std::vector<std::string> BatchRow::warnings() const {
  std::vector<std::string> notes =
      summary.empty() ? Cells::array() : Cells::parse(summary).value("notes", Cells::array());
  std::erase_if(notes, [](const std::string& note) { return !note.starts_with(kWarning); });
  return notes;
}

std::string results_csv(std::span<const BatchRow> rows) {
  std::string text;
  const bool with_tests = has_tests(rows);
  const Cells header = cells_of({}, with_tests);
  for (const auto& column : header.items()) text += column.key() + ',';
  text.back() = '\n';
  for (const BatchRow& row : rows) {
    for (const Cells& cell : cells_of(row, with_tests)) text += csv_cell(cell) + ',';
    text.back() = '\n';
  }
  return text;
}

std::string batch_overview(std::span<const BatchRow> rows) {
  Cells data = Cells::array();
  for (const BatchRow& row : rows) {
    Cells cells = cells_of(row, !row.family.empty());
    if (!row.family.empty()) {
      cells["values"] = parameters_in(Cells::parse(row.summary, nullptr, false));
      cells["summaryLink"] = link_to(row.folder + "/summary.json");
      cells["faults"] = cells["verdict"] != "passed";
    }
    // The page sorts, filters and plots by name.
    if (!row.settings.empty()) cells["name"] = row.name + ' ' + row.settings;
    cells["link"] = row.has_report ? link_to(row.folder + "/report.html") : "";
    cells["routeView"] = pack_shapes(row.route_view, {});
    data.push_back(std::move(cells));
  }
  return html_page(kOverviewAssets, cells_text(data));
}

}  // namespace wayfield
