#pragma once

#include <memory>
#include <string>
#include <vector>

namespace wayfield {

/// A parsed YAML value. Aliases share the value of their anchor.
struct YamlValue {
  enum class Kind { kNull, kScalar, kList, kMap };

  struct Child {
    std::string key;  ///< In lower case, and unique. Empty in a list.
    int line = 0;
    std::shared_ptr<const YamlValue> value;
  };

  Kind kind = Kind::kNull;
  std::string text;
  std::vector<Child> children;
  std::size_t size = 0;   ///< In bytes, about, with aliases written out.
  std::size_t depth = 0;  ///< Of the lists and maps in it, likewise.
};

/// The one document in `text`. Throws InputError, naming `source`, also beyond the limits on size
/// and nesting.
YamlValue::Child parse_yaml(const std::string& text, const std::string& source);

}  // namespace wayfield
