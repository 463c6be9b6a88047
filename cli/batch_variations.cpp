#include "batch_variations.hpp"

#include <set>

#include "base/text.hpp"
#include "io/openscenario/scenario.hpp"

namespace wayfield::cli {
namespace {

using openscenario::FileKind;

/// Whatever is wrong with a file comes out when it is run as a scenario.
FileKind kind_or_scenario(const std::filesystem::path& path) {
  std::error_code unknown;
  try {
    return is_regular_file(path, unknown) ? openscenario::kind_of(XmlFile(path))
                                          : FileKind::kScenario;
  } catch (const InputError&) {
    return FileKind::kScenario;
  }
}

std::filesystem::path true_path(const std::filesystem::path& path) {
  std::error_code unknown;
  return weakly_canonical(path, unknown);
}

}  // namespace

void drop_parts_of_tests(std::vector<std::string>& files) {
  std::set<std::filesystem::path> parts;
  bool has_scenarios = false;
  for (const std::string& file : files) {
    if (!openscenario::RunAddress::of(file)) continue;
    const FileKind kind = kind_or_scenario(file);
    has_scenarios = has_scenarios || kind != FileKind::kCatalog;
    if (kind == FileKind::kCatalog) parts.insert(true_path(file));
    try {
      if (kind == FileKind::kVariation)
        parts.insert(true_path(openscenario::Variation(file).scenario_path()));
    } catch (const InputError&) {
      continue;  // It gets a row that says why.
    }
  }
  std::erase_if(files, [&](const std::string& file) {
    return parts.contains(true_path(file)) ||
           (has_scenarios && lower_case(file).ends_with(".xodr"));
  });
}

std::vector<BatchInput> with_variations(std::vector<BatchInput> inputs, int sample, int seed,
                                        std::size_t most) {
  std::vector<BatchInput> all;
  for (BatchInput& input : inputs) {
    const auto address = openscenario::RunAddress::of(input.source);
    input.is_test = address.has_value();
    if (address && address->run) input.run = std::to_string(*address->run);
    std::vector<std::uint64_t> runs;
    try {
      if (address && !address->run && kind_or_scenario(address->path) == FileKind::kVariation)
        runs = openscenario::Variation(address->path).runs(sample, seed);
    } catch (const InputError& error) {
      input.refusal = error.what();
    }
    if (runs.empty()) all.push_back(input);
    for (const std::uint64_t run : runs) {
      const std::string number = std::to_string(run);
      all.push_back({input.source + '#' + number, input.name, true, number});
    }
    if (all.size() > most) break;
  }
  return all;
}

}  // namespace wayfield::cli
