#include "batch_variants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <utility>

#include "base/text.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

constexpr std::size_t kMostVariants = 10000;
constexpr std::size_t kLongestVariantFolder = 200;

/// The assignments that "KEY=A,B,C" stands for.
std::vector<Assignment> alternatives_in(const std::string& text, const char* flag) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError(fmt::format("{}: '{}' is not KEY=VALUE,VALUE...", flag, text));
  const std::string key = lower_case(trimmed(text.substr(0, equals)));
  std::vector<Assignment> alternatives;
  for (std::size_t before = equals; before != std::string::npos;) {
    const std::size_t comma = text.find(',', before + 1);
    const std::string value(trimmed(std::string_view(text).substr(before + 1, comma - before - 1)));
    if (std::ranges::count(alternatives, value, &Assignment::value) > 0)
      throw InputError(fmt::format("{}: {}: '{}' is listed twice", flag, key, value));
    alternatives.push_back({key, value, flag});
    before = comma;
  }
  return alternatives;
}

std::vector<Variant> each_with_each(const std::vector<Variant>& variants,
                                    const std::vector<Assignment>& alternatives) {
  if (variants.size() * alternatives.size() > kMostVariants)
    throw InputError(fmt::format("--vary: more than {} combinations", kMostVariants));
  std::vector<Variant> product;
  for (const Variant& variant : variants) {
    for (const Assignment& choice : alternatives) {
      Variant& next = product.emplace_back(variant);
      next.label += (next.label.empty() ? "" : " ") + choice.key + '=' + choice.value;
      next.assignments.push_back(choice);
    }
  }
  return product;
}

void name_folders(std::vector<Variant>& variants) {
  std::set<std::string> taken;
  for (Variant& variant : variants) {
    std::string name = variant.label.substr(0, kLongestVariantFolder);
    for (char& letter : name) {
      const bool safe = std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                        std::string_view("=.+-_").find(letter) != std::string_view::npos;
      if (!safe) letter = letter == ' ' ? ',' : '_';
    }
    variant.folder = name;
    for (int count = 2; !taken.insert(lower_case(variant.folder)).second; ++count)
      variant.folder = fmt::format("{}-{}", name, count);
  }
}

}  // namespace

std::vector<Variant> variants_of(const BatchArguments& arguments) {
  SettingFlags fixed = arguments.settings;
  std::vector<std::vector<Assignment>> axes;
  if (fixed.planner.find(',') != std::string::npos)
    axes.push_back(alternatives_in("planner=" + std::exchange(fixed.planner, ""), "--planner"));
  for (const std::string& text : arguments.varied) axes.push_back(alternatives_in(text, "--vary"));

  std::vector<Variant> variants{{.assignments = fixed.assignments()}};
  std::set<std::string> keys;
  for (const std::vector<Assignment>& axis : axes) {
    if (!keys.insert(axis[0].key).second)
      throw InputError(fmt::format("--vary: {} is varied twice", axis[0].key));
    variants = each_with_each(variants, axis);
  }
  name_folders(variants);
  return variants;
}

}  // namespace wayfield::cli
