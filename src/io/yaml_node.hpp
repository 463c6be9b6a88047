#pragma once

#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <filesystem>
#include "io/limits.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/base/settings.hpp"
#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

struct YamlValue;

/// A YAML value that knows where it stands. Whatever it cannot give is an InputError that names the
/// file, the line and the key. Keys and words match in any letter case.
class YamlNode {
 public:
  static constexpr std::size_t kAnyCount = -1;

  /// The document in `text`, which must be a map. `source` names it in messages.
  static YamlNode parse(const std::string& text, const std::string& source);
  static YamlNode read(const std::filesystem::path& path);

  bool is_scalar() const;
  InputError error(std::string_view cause) const;

  /// Refuses a map with any other key, and suggests the nearest of these.
  void allow_only(std::initializer_list<std::string_view> keys) const;
  /// Refuses a `format_version` above `newest`. A file without one is of version 1.
  void check_format_version(int newest) const;

  /// Of a map, in lower case.
  std::vector<std::string> keys() const;
  std::optional<YamlNode> find(std::string_view key) const;
  YamlNode at(std::string_view key) const;
  /// Refuses more than `most`.
  std::vector<YamlNode> items(std::size_t most = kAnyCount) const;
  /// The items of the list under `key`; none if it is absent.
  std::vector<YamlNode> items(std::string_view key, std::size_t most = limits::kListItems) const;

  std::string text() const;
  double number(Interval range = {}) const;
  int integer(Interval range) const;
  bool flag() const;
  /// The index of this word among `words`.
  int choice(std::span<const std::string_view> words) const;
  std::vector<double> numbers(std::size_t count, Interval range) const;
  /// A list of `least` to `most` pairs.
  Polyline points(std::size_t least, std::size_t most = kAnyCount) const;

  double number_or(std::string_view key, double fallback, Interval range = {}) const;

  /// The leaves of nested maps, under dotted keys.
  std::vector<Assignment> assignments() const;

 private:
  YamlNode(std::shared_ptr<const YamlValue> value, std::string source, std::string key, int line);

  std::vector<YamlNode> entries() const;
  std::string place() const;
  void flatten(const std::string& prefix, std::vector<Assignment>& result) const;

  std::shared_ptr<const YamlValue> value_;
  std::string source_;
  std::string key_;  ///< In lower case.
  int line_;
};

}  // namespace wayfield
