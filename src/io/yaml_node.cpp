#include "io/yaml_node.hpp"

#include <fmt/format.h>

#include <cmath>
#include "base/text.hpp"
#include "io/file.hpp"
#include "io/yaml_tree.hpp"

namespace wayfield {
namespace {

using YamlKind = YamlValue::Kind;

constexpr std::size_t kLongestKey = 200;
constexpr std::size_t kMostKeys = 10000;

}  // namespace

YamlNode::YamlNode(std::shared_ptr<const YamlValue> value, std::string source, std::string key,
                   int line)
    : value_(std::move(value)), source_(std::move(source)), key_(std::move(key)), line_(line) {}

YamlNode YamlNode::parse(const std::string& text, const std::string& source) {
  const YamlValue::Child document = parse_yaml(text, source);
  YamlNode root(document.value, source, "", document.line);
  root.entries();
  return root;
}

YamlNode YamlNode::read(const std::filesystem::path& path) {
  return parse(read_text(path, limits::kYamlMegabytes), path.string());
}

bool YamlNode::is_scalar() const { return value_->kind == YamlKind::kScalar; }
std::string YamlNode::place() const { return fmt::format("{}:{}", source_, line_); }

InputError YamlNode::error(std::string_view cause) const {
  return file_error(place(), fmt::format("{}{}{}", key_, key_.empty() ? "" : ": ", cause));
}

std::vector<YamlNode> YamlNode::entries() const {
  if (value_->kind != YamlKind::kMap) throw error("expected 'key: value' lines");
  if (value_->children.size() > kMostKeys) throw error(fmt::format("more than {} keys", kMostKeys));
  std::vector<YamlNode> result;
  result.reserve(value_->children.size());
  for (const auto& [key, line, value] : value_->children)
    result.push_back({value, source_, key, line});
  return result;
}

void YamlNode::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const YamlNode& entry : entries()) {
    if (std::find(keys.begin(), keys.end(), entry.key_) != keys.end()) continue;
    // In {speed: 8,5} the comma begins a key.
    if (parse_number(entry.key_)) throw entry.error("unknown key (write decimals with a point)");
    throw entry.error(
        fmt::format("unknown key; did you mean '{}'?", nearest_word(entry.key_, keys)));
  }
}

void YamlNode::check_format_version(int newest) const {
  const auto version = find("format_version");
  if (version && version->integer({1, 1e6}) > newest) {
    throw version->error(fmt::format("this Wayfield reads versions up to {}; upgrade it", newest));
  }
}

std::vector<std::string> YamlNode::keys() const {
  std::vector<std::string> names;
  for (const YamlNode& entry : entries()) names.push_back(entry.key_);
  return names;
}

std::optional<YamlNode> YamlNode::find(std::string_view key) const {
  for (const YamlNode& entry : entries()) {
    if (entry.key_ == key) return entry;
  }
  return std::nullopt;
}

YamlNode YamlNode::at(std::string_view key) const {
  if (const auto entry = find(key)) return *entry;
  throw error(fmt::format("'{}' is missing{}", key, key_.empty() ? "; is the file cut off?" : ""));
}

std::vector<YamlNode> YamlNode::items(std::size_t most) const {
  if (value_->kind != YamlKind::kList) throw error("expected a list");
  if (value_->children.size() > most) throw error(fmt::format("more than {} items", most));
  std::vector<YamlNode> result;
  result.reserve(value_->children.size());
  for (const YamlValue::Child& item : value_->children)
    result.push_back({item.value, source_, key_, item.line});
  return result;
}

std::vector<YamlNode> YamlNode::items(std::string_view key, std::size_t most) const {
  const auto list = find(key);
  return list && list->value_->kind != YamlKind::kNull ? list->items(most)
                                                       : std::vector<YamlNode>{};
}

std::string YamlNode::text() const {
  if (value_->kind == YamlKind::kNull) throw error("the value is missing");
  if (!is_scalar()) throw error("expected a single value");
  return value_->text;
}

double YamlNode::number(Interval range) const {
  const std::string written = text();
  const std::optional<double> value = parse_number(written);
  if (!value) throw error(not_a_number(written));
  if (!range.contains(*value)) {
    throw error(fmt::format("{} is outside {} to {}", written, range.low, range.high));
  }
  return *value;
}

int YamlNode::integer(Interval range) const {
  const double value = number(range);
  if (value != std::floor(value)) throw error(fmt::format("{} is not a whole number", value));
  return static_cast<int>(value);
}

bool YamlNode::flag() const {
  const std::optional<bool> value = parse_switch(text());
  if (!value) throw error(fmt::format("'{}' is neither true nor false", text()));
  return *value;
}

int YamlNode::choice(std::span<const std::string_view> words) const {
  const auto found = std::find(words.begin(), words.end(), lower_case(trimmed(text())));
  if (found == words.end())
    throw error(fmt::format("'{}' is not one of {}", text(), fmt::join(words, ", ")));
  return static_cast<int>(found - words.begin());
}

std::vector<double> YamlNode::numbers(std::size_t count, Interval range) const {
  std::vector<double> result;
  for (const YamlNode& item : items()) result.push_back(item.number(range));
  if (result.size() != count)
    throw error(fmt::format("expected {} numbers, not {}", count, result.size()));
  return result;
}

Polyline YamlNode::points(std::size_t least, std::size_t most) const {
  Polyline result;
  for (const YamlNode& item : items(most)) {
    const std::vector<double> pair = item.numbers(2, limits::kCoordinates);
    result.push_back({pair[0], pair[1]});
  }
  if (result.size() < least) throw error(fmt::format("expected at least {} pairs", least));
  return result;
}

double YamlNode::number_or(std::string_view key, double fallback, Interval range) const {
  const auto entry = find(key);
  return entry ? entry->number(range) : fallback;
}

std::vector<Assignment> YamlNode::assignments() const {
  std::vector<Assignment> result;
  if (value_->kind != YamlKind::kNull) flatten("", result);
  return result;
}

void YamlNode::flatten(const std::string& prefix, std::vector<Assignment>& result) const {
  if (prefix.size() > kLongestKey || result.size() > kMostKeys) {
    throw error("the settings are nested too deeply, or too many");
  }
  for (const YamlNode& entry : entries()) {
    if (entry.value_->kind == YamlKind::kMap && !entry.value_->children.empty()) {
      entry.flatten(prefix + entry.key_ + ".", result);
    } else {
      result.push_back({prefix + entry.key_, entry.text(), entry.place()});
    }
  }
}

}  // namespace wayfield
