#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "io/clouds/records.hpp"
#include "wayfield/localization/config.hpp"

namespace wayfield::cli {

/// What was made of the points' times in a command's files, with each outcome once.
class TimeNotes {
 public:
  void add(const CloudFile& file) {
    if (!file.time_note.empty() && std::ranges::count(notes_, file.time_note) == 0)
      notes_.push_back(file.time_note);
  }

  void append_to(std::vector<std::string>& notes, const LocalizationConfig& config) const {
    if (config.deskew) notes.insert(notes.end(), notes_.begin(), notes_.end());
  }

 private:
  std::vector<std::string_view> notes_;
};

}  // namespace wayfield::cli
