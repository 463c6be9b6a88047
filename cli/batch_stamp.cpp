#include "batch_stamp.hpp"

#include <fmt/core.h>

#include <functional>
#include <random>
#include <set>

#include "io/file.hpp"
#include "run_order.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

constexpr const char* kStampName = ".finished";
constexpr int kStampVersion = 1;

/// Without the report and the MCAP file, which can be made again at any time.
std::set<std::filesystem::path> result_files_in(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> files;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    const std::string name = entry.path().filename().string();
    if (name == "summary.json" || name == "solution.xml" || name == "trace.csv" ||
        (name.starts_with("trace-") && name.ends_with(".csv"))) {
      files.insert(entry.path());
    }
  }
  return files;
}

std::string stamp_text(const std::filesystem::path& folder, std::string_view recipe) {
  std::string text = fmt::format("version {}\nrecipe {}\n", kStampVersion, digest_of(recipe));
  for (const std::filesystem::path& file : result_files_in(folder)) {
    text += fmt::format("{} {}\n", file.filename().string(), digest_of(read_bytes(file)));
  }
  return text;
}

}  // namespace

std::string digest_of(std::string_view bytes) {
  return fmt::format("{}:{:016x}", bytes.size(), std::hash<std::string_view>{}(bytes));
}

const std::string& program_digest() {
  static const std::string digest = [] {
    try {
      return digest_of(read_bytes("/proc/self/exe"));
    } catch (const InputError&) {
      std::random_device random;  // A program that cannot be identified reuses nothing.
      return fmt::format("unknown:{}:{}", random(), random());
    }
  }();
  return digest;
}

bool is_stamped(const std::filesystem::path& folder, std::string_view recipe) {
  try {
    const std::string stamp = read_bytes(folder / kStampName);
    return stamp == stamp_text(folder, recipe);
  } catch (const InputError&) {
    return false;
  }
}

void stamp_run(const std::filesystem::path& folder, std::string_view recipe) {
  write_file(folder / kStampName, stamp_text(folder, recipe));
}

void discard_run(const std::filesystem::path& folder) {
  std::error_code absent;
  if (!std::filesystem::exists(folder / kStampName, absent)) return;
  for (const auto& file : result_files_in(folder)) std::filesystem::remove(file, absent);
  std::filesystem::remove(folder / "report.html", absent);
  std::filesystem::remove(folder / RunOrder::kMcapName, absent);
  std::filesystem::remove(folder / kStampName, absent);
}

}  // namespace wayfield::cli
