#include "io/openscenario/document/variation.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <unordered_map>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/openscenario/document/draws.hpp"
#include "io/openscenario/document/source.hpp"

namespace wayfield::openscenario {
namespace {

constexpr std::uint64_t kMostCombinations = 1'000'000'000'000'000;
constexpr std::uint64_t kMostExpanded = 1'000'000;
constexpr std::uint64_t kMostBrokenInARow = 100'000;

}  // namespace

Variation::Axis Variation::read_single(const Node& node) {
  const std::string name = node.text("parameterName");
  const Node kind = node.choice();
  if (kind.name() == "DistributionSet") {
    std::vector<std::string> set;
    for (const Node& element : kind.children("Element")) set.push_back(element.text("value"));
    return {set.size(), [=](std::uint64_t i, Values& values) { values[name] = set[i]; }};
  }
  if (kind.name() != "DistributionRange") throw kind.unsupported();
  const double step = kind.number("stepWidth", {1e-9, limits::kCoordinates.high});
  const Interval range = read_range(kind.child("Range"));
  return {static_cast<std::uint64_t>(range.width() / step + 1e-6) + 1,
          [=](std::uint64_t i, Values& values) {
            const double value = range.low + static_cast<double>(i) * step;
            values[name] = fmt::format("{:.12g}", std::abs(value) < 1e-6 * step ? 0.0 : value);
          }};
}

Variation::Axis Variation::read_multiple(const Node& node) {
  std::vector<Values> sets;
  for (const Node& set : node.child("ValueSetDistribution").children("ParameterValueSet")) {
    Values& values = sets.emplace_back();
    for (const Node& each : set.children("ParameterAssignment"))
      values[each.key("parameterRef")] = each.text("value");
  }
  return {sets.size(), [=](std::uint64_t i, Values& values) {
            for (const auto& [name, value] : sets[i]) values[name] = value;
          }};
}

Variation::Axis Variation::read_stochastic(const Node& node) {
  std::vector<std::pair<std::string, Draw>> draws;
  for (const Node& each : node.children("StochasticDistribution"))
    draws.emplace_back(each.text("parameterName"), read_draw(each.choice()));
  const auto seed = static_cast<std::int64_t>(node.number_or("randomSeed", 0.0, {-1e18, 1e18}));
  return {static_cast<std::uint64_t>(std::max(node.whole("numberOfTestRuns"), 0)),
          [=](std::uint64_t i, Values& values) {
            std::seed_seq seeds{static_cast<std::uint64_t>(seed), i};
            std::mt19937_64 engine(seeds);
            for (const auto& [name, draw] : draws) values[name] = draw(engine);
          }};
}

Variation::Variation(const std::filesystem::path& path) : path_(path) {
  const XmlFile file(path);
  if (kind_of(file) != FileKind::kVariation)
    throw file.error(file.root(), "not a variation: it has no <ParameterValueDistribution>");
  Reading reading;
  const Node root(file, reading);
  root.child("FileHeader").pass_over();
  const Node distribution = root.child("ParameterValueDistribution");
  scenario_path_ = file_named(distribution.child("ScenarioFile"), "filepath", path);
  const auto add = [&](const Node& node, Axis axis) {
    if (axis.size == 0) throw node.error(fmt::format("<{}> gives no value", node.name()));
    if (axis.size > kMostCombinations / size_)
      throw node.error(fmt::format("more than {} combinations", kMostCombinations));
    size_ *= axis.size;
    axes_.push_back(std::move(axis));
  };
  for (const Node& node : distribution.find("Deterministic").children()) {
    const bool is_single = node.name() == "DeterministicSingleParameterDistribution";
    if (!is_single && node.name() != "DeterministicMultiParameterDistribution")
      throw node.unsupported();
    add(node, is_single ? read_single(node) : read_multiple(node));
  }
  if (const Node node = distribution.find("Stochastic")) add(node, read_stochastic(node));
  root.refuse_unread();
}

Values Variation::values(std::uint64_t run) const {
  if (run >= size_)
    throw file_error(path_.string(), fmt::format("its runs are numbered 0 to {}", size_ - 1));
  Values values;
  std::uint64_t stride = size_;
  for (const Axis& axis : axes_) {
    stride /= axis.size;
    axis.set(run / stride % axis.size, values);
  }
  return values;
}

bool Variation::is_valid(std::uint64_t run, const XmlFile& scenario, std::string& fault) const {
  Reading reading;
  try {
    Node(scenario, reading).declared(values(run));
    return true;
  } catch (const BrokenConstraint& broken) {
    fault = broken.what();
    return false;
  } catch (const InputError&) {
    return true;  // It is a run, which will say what is wrong with it.
  }
}

InputError Variation::none_valid(const std::string& fault) const {
  return file_error(path_.string(), "no run was found that meets the constraints: " + fault);
}

std::uint64_t Variation::first_run() const {
  const XmlFile scenario(scenario_path_);
  std::string fault;
  for (std::uint64_t run = 0; run < std::min(size_, kMostBrokenInARow); ++run) {
    if (is_valid(run, scenario, fault)) return run;
  }
  throw none_valid(fault);
}

std::vector<std::uint64_t> Variation::runs(std::size_t sample, int seed) const {
  if (sample == 0 && size_ > kMostExpanded) {
    throw file_error(path_.string(),
                     fmt::format("it makes {} runs, more than {}; take some with --sample", size_,
                                 kMostExpanded));
  }
  const XmlFile scenario(scenario_path_);
  std::mt19937_64 engine(seed);
  std::unordered_map<std::uint64_t, std::uint64_t> moved;  // By a shuffle of all the numbers.
  const auto at = [&](std::uint64_t place) { return moved.emplace(place, place).first->second; };
  std::vector<std::uint64_t> found;
  std::string fault;
  std::uint64_t broken = 0;
  for (std::uint64_t i = 0; i < size_ && (sample == 0 || found.size() < sample); ++i) {
    std::uint64_t run = i;
    if (sample > 0) {
      const std::uint64_t place = i + engine() % (size_ - i);
      run = at(place);
      moved[place] = at(i);
    }
    broken = is_valid(run, scenario, fault) ? 0 : broken + 1;
    if (broken == 0) found.push_back(run);
    if (sample > 0 && broken == kMostBrokenInARow) break;
  }
  if (found.empty()) throw none_valid(fault);
  std::ranges::sort(found);
  return found;
}

std::optional<RunAddress> RunAddress::of(const std::string& input) {
  const std::string lower = lower_case(input);
  if (lower.ends_with(".xosc")) return RunAddress{input, {}};
  const std::size_t mark = lower.rfind('#');
  if (mark == std::string::npos || !lower.substr(0, mark).ends_with(".xosc")) return std::nullopt;
  std::uint64_t run = 0;
  const char* end = input.data() + input.size();
  const auto [stop, failure] = std::from_chars(input.data() + mark + 1, end, run);
  if (failure != std::errc() || stop != end) return std::nullopt;
  return RunAddress{input.substr(0, mark), run};
}

}  // namespace wayfield::openscenario
