#include "batch_stamp.hpp"

#include <fmt/core.h>

#include <functional>
#include <random>
#include <set>

#include "io/file.hpp"
#include "io/output/ledger.hpp"
#include "io/output/output_folder.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

constexpr const char* kStampName = Ledger::kBatchStampName;
constexpr int kStampVersion = 1;

std::set<std::filesystem::path> result_files_in(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> files;
  for (const std::string& name : Ledger(folder).names()) {
    if (is_run_result(name)) files.insert(folder / name);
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
  OutputFolder out(folder);
  out.remove_run_records();
  out.commit();
  std::filesystem::remove(folder / kStampName, absent);
}

void move_run(const std::filesystem::path& from, const std::filesystem::path& to) {
  const auto move = [](const std::filesystem::path& file, const std::filesystem::path& place) {
    std::error_code error;
    std::filesystem::rename(file, place, error);
    if (error) throw WriteError(place, error.message());
  };
  OutputFolder out(to);
  for (const std::string& name : Ledger(from).names()) move(from / name, out.draft(name));
  out.commit();
  move(from / kStampName, to / kStampName);
}

}  // namespace wayfield::cli
