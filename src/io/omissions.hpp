#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace wayfield {

/// What a file holds that bears on driving and is not used. Each kind becomes one warning.
class Omissions {
 public:
  /// `kind` reads on from "not used: ", and may quote the file. `id` is the element's.
  void add(std::string_view kind, std::int64_t id);
  void add(std::string_view kind);

  void add_warnings(std::vector<std::string>& notes) const;

 private:
  std::map<std::string, std::set<std::int64_t>> ids_;
};

}  // namespace wayfield
