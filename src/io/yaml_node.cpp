#include "io/yaml_node.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include "base/text.hpp"

namespace wayfield {
namespace {

// Aliases can nest a map in itself, or multiply it.
constexpr std::size_t kLongestKey = 200;
constexpr std::size_t kMostAssignments = 10000;

/// Text pasted from a web page has no-break spaces, which YAML does not take for blanks.
std::string with_plain_spaces(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool no_break = text.substr(i, 2) == "\xC2\xA0";
    result.push_back(no_break ? ' ' : text[i]);
    if (no_break) ++i;
  }
  return result;
}

std::string_view hint_for(std::string_view text) {
  if (text.find("```") != std::string_view::npos) return " (remove the ``` lines)";
  return text.find("\n\t") != std::string_view::npos ? " (indent with spaces, not tabs)" : "";
}

}  // namespace

YamlNode::YamlNode(const YAML::Node& node, std::string source, std::string key, int line)
    : node_(std::make_shared<YAML::Node>(node)),
      source_(std::move(source)),
      key_(std::move(key)),
      line_(line) {}

YamlNode YamlNode::parse(const std::string& text, const std::string& source) {
  std::vector<YAML::Node> documents;
  try {
    documents = YAML::LoadAll(with_plain_spaces(text));
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format("{}:{}: not valid YAML: {}{}", source, error.mark.line + 1,
                                 error.msg, hint_for(text)));
  }
  std::erase_if(documents, [](const YAML::Node& document) { return document.IsNull(); });
  if (documents.empty())
    throw InputError(source + ": the file holds nothing but comments or blanks");
  if (documents.size() > 1) {
    throw InputError(fmt::format("{}:{}: a second YAML document; give one to a file", source,
                                 documents[1].Mark().line + 1));
  }
  YamlNode root(documents[0], source, "", documents[0].Mark().line + 1);
  root.entries();
  return root;
}

bool YamlNode::is_scalar() const { return node_->IsScalar(); }
std::string YamlNode::place() const { return fmt::format("{}:{}", source_, line_); }

InputError YamlNode::error(std::string_view cause) const {
  return InputError(fmt::format("{}: {}{}{}", place(), key_, key_.empty() ? "" : ": ", cause));
}

std::vector<YamlNode> YamlNode::entries() const {
  if (!node_->IsMap()) throw error("expected 'key: value' lines");
  std::vector<YamlNode> result;
  for (const auto& entry : *node_) {
    const YamlNode child(entry.second, source_, lower_case(trimmed(entry.first.Scalar())),
                         entry.first.Mark().line + 1);
    for (const YamlNode& earlier : result) {
      if (earlier.key_ == child.key_)
        throw child.error(fmt::format("already given on line {}", earlier.line_));
    }
    if (result.size() == kMostAssignments) throw error("too many keys");
    result.push_back(child);
  }
  return result;
}

void YamlNode::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const YamlNode& entry : entries()) {
    if (std::find(keys.begin(), keys.end(), entry.key_) != keys.end()) continue;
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

std::vector<YamlNode> YamlNode::items() const {
  if (!node_->IsSequence()) throw error("expected a list");
  std::vector<YamlNode> result;
  for (const YAML::Node& item : *node_) {
    result.push_back({item, source_, key_, item.IsNull() ? line_ : item.Mark().line + 1});
  }
  return result;
}

std::vector<YamlNode> YamlNode::items(std::string_view key) const {
  const auto list = find(key);
  return list && !list->node_->IsNull() ? list->items() : std::vector<YamlNode>{};
}

std::string YamlNode::text() const {
  if (!is_scalar())
    throw error(node_->IsNull() ? "the value is missing" : "expected a single value");
  return node_->Scalar();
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

Polyline YamlNode::points(std::size_t least) const {
  Polyline result;
  for (const YamlNode& item : items()) {
    const std::vector<double> pair = item.numbers(2, {-1e8, 1e8});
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
  if (!node_->IsNull()) flatten("", result);
  return result;
}

void YamlNode::flatten(const std::string& prefix, std::vector<Assignment>& result) const {
  if (prefix.size() > kLongestKey || result.size() > kMostAssignments) {
    throw error("the settings are nested too deeply, or too many");
  }
  for (const YamlNode& entry : entries()) {
    if (entry.node_->IsMap() && entry.node_->size() > 0) {
      entry.flatten(prefix + entry.key_ + ".", result);
    } else {
      result.push_back({prefix + entry.key_, entry.text(), entry.place()});
    }
  }
}

}  // namespace wayfield
