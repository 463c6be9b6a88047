#include "batch_inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/text.hpp"
#include "batch_variations.hpp"
#include "io/output/ledger.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

namespace fs = std::filesystem;

constexpr auto kInputEndings =
    std::to_array<std::string_view>({".xml", ".yaml", ".yml", ".csv", ".tsv", ".txt", ".dat",
                                     ".gpx", ".geojson", ".osm", ".xodr", ".xosc"});

constexpr auto kNoInputs =
    std::to_array<std::string_view>({"readme.txt", "license.txt", "results.csv"});

bool looks_like_input(const fs::path& file) {
  if (lower_case(file.filename().string()).ends_with(".net.xml.gz")) return true;
  return std::ranges::count(kInputEndings, lower_case(file.extension().string())) > 0 &&
         std::ranges::count(kNoInputs, lower_case(file.filename().string())) == 0;
}

/// A run's folder may also hold scenarios, and a trace that is not beside its summary may be a
/// route.
bool is_earlier_result(const fs::path& file) {
  const std::string name = file.filename().string();
  std::error_code absent;
  if (!is_run_record(name) || !fs::exists(file.parent_path() / "summary.json", absent))
    return false;
  const Ledger ledger(file.parent_path());
  return ledger.lists(name) || ledger.lists("trace.csv");
}

/// In order of path. Hidden entries and links to folders are passed over.
std::vector<std::string> input_files_in(const fs::path& folder) {
  std::vector<std::string> files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const fs::path& path = entry->path();
    std::error_code unknown;  // Such an entry counts as a file, and gets a row that says why.
    const bool is_folder = entry->is_directory(unknown);
    if (path.filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (!is_folder && looks_like_input(path) && !is_earlier_result(path)) {
      files.push_back(path.string());
    }
  }
  if (error) throw InputError(fmt::format("{}: cannot list: {}", folder.string(), error.message()));
  drop_parts_of_tests(files);
  if (files.empty()) throw InputError(fmt::format("{}: holds no scenario file", folder.string()));
  std::ranges::sort(files);
  return files;
}

/// The first input with a stem keeps it, and later ones get the first free of "-2", "-3" ...
void make_names_distinct(std::vector<BatchInput>& inputs) {
  std::set<std::string> taken;
  std::vector<BatchInput*> repeats;
  for (BatchInput& input : inputs) {
    if (!taken.insert(lower_case(input.name)).second) repeats.push_back(&input);
  }
  for (BatchInput* input : repeats) {
    const std::string stem = input->name;
    for (int count = 2; !taken.insert(lower_case(input->name)).second; ++count) {
      input->name = fmt::format("{}-{}", stem, count);
    }
  }
}

}  // namespace

std::string safe_stem(const fs::path& source) {
  const std::string stem = source.stem().string();
  const std::string lower = lower_case(stem);
  const bool unsafe = stem.find_first_not_of('.') == std::string::npos ||
                      lower.starts_with(".wayfield") || lower.starts_with("results.csv") ||
                      lower.starts_with("report.html");
  return unsafe ? "_" + stem : stem;
}

std::vector<BatchInput> find_batch_inputs(std::span<const std::string> arguments) {
  std::vector<BatchInput> inputs;
  std::set<fs::path> seen;
  for (const std::string& argument : arguments) {
    std::error_code unknown;
    const bool is_folder = fs::is_directory(argument, unknown);
    for (const std::string& source : is_folder ? input_files_in(argument) : std::vector{argument}) {
      if (!seen.insert(fs::absolute(source, unknown).lexically_normal()).second) continue;
      inputs.push_back({source, safe_stem(source)});
    }
  }
  make_names_distinct(inputs);
  return inputs;
}

}  // namespace wayfield::cli
