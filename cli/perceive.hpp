#pragma once

// The parts of `wayfield perceive`.

#include <filesystem>
#include <optional>
#include <span>

#include "commands.hpp"
#include "time_notes.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield::cli {

/// The clouds named on the command line, as frames of one cloud per lidar.
class Recording {
 public:
  /// Throws InputError for a mounting that cannot be read, or clouds that make no whole frames.
  explicit Recording(const PerceiveArguments& arguments);

  std::size_t frames() const { return files_.size() / mountings_.size(); }
  std::span<const std::string> files_of(std::size_t frame) const;
  /// Valid until the next call. Throws InputError.
  std::span<const CloudView> read(std::size_t frame);

  /// The vehicle's state in each frame, relative to the first. Reads every file.
  std::vector<VehicleState> estimate_motion(const PilotConfig& config, std::optional<double> speed,
                                            std::vector<std::string>& notes);

  /// Of the clouds read so far.
  const TimeNotes& time_notes() const { return time_notes_; }

 private:
  std::vector<std::string> files_;
  std::vector<CloudView> mountings_;
  std::vector<Cloud> clouds_;
  TimeNotes time_notes_;
};

}  // namespace wayfield::cli
