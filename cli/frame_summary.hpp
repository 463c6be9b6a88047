#pragma once

// The summary.json of commands that work through lidar frames.

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <span>

namespace wayfield::cli {

using FrameJson = nlohmann::ordered_json;

inline std::string on_one_line(const FrameJson& value) {
  return value.dump(-1, ' ', false, FrameJson::error_handler_t::replace);
}

inline void append_frame(const FrameJson& frame, std::string& frames) {
  frames += fmt::format("{}\n    {}", frames.empty() ? "" : ",", on_one_line(frame));
}

inline std::string frames_summary(const std::string& frames, std::span<const std::string> notes) {
  return fmt::format("{{\n  \"format_version\": 1,\n  \"notes\": {},\n  \"frames\": [{}\n  ]\n}}\n",
                     on_one_line(notes), frames);
}

}  // namespace wayfield::cli
