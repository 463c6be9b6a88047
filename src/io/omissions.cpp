#include "io/omissions.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "road/warning.hpp"

namespace wayfield {

void Omissions::add(std::string_view kind, std::int64_t id) { ids_[one_line(kind)].insert(id); }

void Omissions::add(std::string_view kind) { ids_[one_line(kind)]; }

void Omissions::add_warnings(std::vector<std::string>& notes) const {
  constexpr std::size_t kMostKinds = 100;
  constexpr std::size_t kMostIds = 5;
  std::size_t kinds = 0;
  for (const auto& [kind, ids] : ids_) {
    if (kinds++ == kMostKinds) {
      notes.push_back(warning(fmt::format("not used: {} more kinds.", ids_.size() - kMostKinds)));
      return;
    }
    const std::size_t shown = std::min(ids.size(), kMostIds);
    std::string list =
        fmt::format("{}", fmt::join(ids.begin(), std::next(ids.begin(), shown), ", "));
    if (shown < ids.size()) list += fmt::format(" and {} more", ids.size() - shown);
    notes.push_back(warning(ids.empty() ? fmt::format("not used: {}.", kind)
                                        : fmt::format("not used: {} (id {}).", kind, list)));
  }
}

}  // namespace wayfield
