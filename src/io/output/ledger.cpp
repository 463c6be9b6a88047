#include "io/output/ledger.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/crc.hpp>
#include <fstream>

#include "base/text.hpp"
#include "io/file.hpp"

namespace wayfield {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kLedgerTitle = "# Files that Wayfield wrote and may replace, version ";
constexpr std::string_view kLedgerVersion = "1";

/// All of a small file, and both ends of a large one. Empty for a link.
std::string ends_of(const fs::path& path) {
  constexpr std::size_t kEnd = 4 << 20;
  std::error_code absent;
  if (!is_regular_file(fs::symlink_status(path, absent))) return {};
  const std::uintmax_t size = fs::file_size(path, absent);
  std::string bytes(absent ? 0 : std::min<std::uintmax_t>(size, 2 * kEnd), '\0');
  const auto tail = static_cast<std::streamsize>(bytes.size() / 2);
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), std::ssize(bytes) - tail).seekg(-tail, std::ios::end);
  file.read(bytes.data() + bytes.size() - tail, tail);
  return bytes;
}

std::string mark_of(const fs::path& path) {
  const std::string bytes = ends_of(path);
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  std::error_code absent;
  return fmt::format("{}:{:08x}", fs::file_size(path, absent), crc.checksum());
}

/// The id in "trace-7.csv"; empty for any other name.
std::string_view task_in(std::string_view name) {
  if (!name.starts_with("trace-") || !name.ends_with(".csv")) return {};
  const std::string_view id = name.substr(6, name.size() - 10);
  return id.find_first_not_of("-0123456789") == std::string_view::npos ? id : "";
}

/// How release 0.1, which kept no ledger, began a file.
struct Signature {
  std::string_view name;
  std::string_view beginning;
  std::string_view inside;
  std::string_view in_summary;  ///< Tells the command that wrote it. Empty if it has no summary.
};

constexpr std::string_view kOfDrive = "\n  \"stage_ms\": ";
constexpr std::string_view kOfScans = "\n  \"frames\": [";
constexpr std::string_view kOfStudy = "\n  \"fitted_to\": ";
constexpr std::string_view kSummaryBeginning = "{\n  \"format_version\": 1,\n";

constexpr auto kSignatures = std::to_array<Signature>({
    {"report.html", "<!DOCTYPE html>\n", "\n<title>Wayfield</title>\n<style>"},
    {"results.csv", "name,seed,outcome,planner,", ",message,format_version\n"},
    {"summary.json", kSummaryBeginning, "", kOfDrive},
    {"summary.json", kSummaryBeginning, "", kOfScans},
    {"summary.json", kSummaryBeginning, "", kOfStudy},
    {"trace.csv", "t,x,y,yaw,speed,accel,steer,lateral_speed,yaw_rate,command_accel,", "",
     kOfDrive},
    {"solution.xml", "<?xml version=\"1.0\"?>\n<CommonRoadSolution benchmark_id=\"", "", kOfDrive},
    {"run.mcap", "\x89MCAP0\r\n", "/wayfield/plan", kSummaryBeginning},
    {"map.pcd", "# .PCD v0.7", "\nFIELDS x y z\n", kOfScans},
    {"poses.csv", "# Wayfield poses", "", kOfScans},
    {"route.csv", "# Wayfield route", "", kOfScans},
    {"residuals.csv", "t,", "_residual,", kOfStudy},
    {"model.yaml", "format: wayfield", "", kOfStudy},
    {"config.yaml", "format_version: 1\nplanner: risk\nrisk:\n  model: model.yaml\n", "", kOfStudy},
});

bool is_from_first_release(const fs::path& path, std::string_view summary) {
  const auto has = [](std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
  };
  std::string name = path.filename().string();
  if (name.ends_with(".labels")) {
    return has(summary, kOfScans) && std::ranges::all_of(ends_of(path), [](char label) {
             return label >= '\0' && label <= '\4';
           });
  }
  // Only the tasks after the first have a number in their trace's name.
  if (const std::string_view task = task_in(name);
      !task.empty() && has(summary, fmt::format("}},\n    {{\n      \"id\": {},", task)))
    name = "trace.csv";
  return std::ranges::any_of(kSignatures, [&](const Signature& known) {
    if (known.name != name || !has(summary, known.in_summary)) return false;
    const std::string bytes = ends_of(path);
    // The node publishes the same topics, but ROS records them with another library.
    return bytes.starts_with(known.beginning) && has(bytes, known.inside) &&
           (name != "run.mcap" || has(bytes.substr(0, 100), "rosbags"));
  });
}

}  // namespace

bool is_run_record(std::string_view name) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"summary.json", "trace.csv", "solution.xml", "report.html", "run.mcap", "residuals.csv"});
  return std::ranges::count(kNames, name) > 0 || !task_in(name).empty();
}

bool is_run_result(std::string_view name) {
  return is_run_record(name) && name != "report.html" && name != "run.mcap";
}

Ledger::Ledger(fs::path folder) : folder_(std::move(folder)) {
  std::error_code absent;
  if (fs::is_regular_file(folder_ / kName, absent)) {
    read(folder_ / kName);
  } else {
    recognise_unlisted();
  }
}

void Ledger::read(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string line;
  if (!std::getline(file, line) || !line.starts_with(kLedgerTitle)) return recognise_unlisted();
  if (line.substr(kLedgerTitle.size()) != kLedgerVersion)
    throw file_error(path.string(), 1, "a newer Wayfield wrote here; choose another folder");
  while (std::getline(file, line)) {
    const std::size_t blank = line.find(' ');
    const std::string name = replaced(replaced(line.substr(blank + 1), "%0A", "\n"), "%25", "%");
    std::error_code absent;
    if (name.find('/') == std::string::npos &&
        is_regular_file(fs::symlink_status(folder_ / name, absent)))
      marks_.emplace(name, line.substr(0, blank));
  }
}

void Ledger::recognise_unlisted() {
  std::string summary = ends_of(folder_ / "summary.json");
  if (!summary.starts_with(kSummaryBeginning)) summary.clear();
  std::error_code error;
  for (fs::directory_iterator entry(folder_, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code unknown;
    if (is_regular_file(entry->symlink_status(unknown)) &&
        is_from_first_release(entry->path(), summary))
      add(entry->path().filename().string(), entry->path());
  }
}

std::vector<std::string> Ledger::names() const {
  std::vector<std::string> names;
  for (const auto& [name, mark] : marks_) {
    if (names.empty() || names.back() != name) names.push_back(name);
  }
  return names;
}

bool Ledger::owns(const std::string& name) const {
  if (!lists(name)) return false;
  std::error_code absent;
  if (is_run_result(name) && fs::exists(folder_ / kBatchStampName, absent)) return true;
  const std::string mark = mark_of(folder_ / name);
  const auto [first, last] = marks_.equal_range(name);
  return std::any_of(first, last, [&](const auto& entry) { return entry.second == mark; });
}

void Ledger::add(const std::string& name, const fs::path& file) {
  marks_.emplace(name, mark_of(file));
}

std::string Ledger::text() const {
  std::string text = fmt::format("{}{}\n", kLedgerTitle, kLedgerVersion);
  for (const auto& [name, mark] : marks_)
    text += fmt::format("{} {}\n", mark, replaced(replaced(name, "%", "%25"), "\n", "%0A"));
  return text;
}

}  // namespace wayfield
