#pragma once

// The parts of `wayfield perceive`.

#include <filesystem>
#include <optional>
#include <span>

#include "commands.hpp"
#include "io/output/output_folder.hpp"
#include "report/frame_log.hpp"
#include "time_notes.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield::cli {

/// The settings of `scenario` and of the flags, for a vehicle that does not follow the commands.
/// This and the next two throw InputError.
PilotConfig open_loop_config(const Scenario& scenario, const PerceiveArguments& arguments);
/// Views without points: one for each --lidar, or a single one.
std::vector<CloudView> mountings_in(const PerceiveArguments& arguments);
/// Reads the route, and moves `states` to its start unless it passes by the first of them.
Route route_from_file(const std::string& file, const Vehicle& vehicle,
                      std::span<VehicleState> states, std::vector<std::string>& notes);
/// With no map: along the vehicle's x axis.
Route route_along_axis(const VehicleState& state, const Vehicle& vehicle);

inline double steer_for(double curvature, const Vehicle& vehicle) {
  return std::clamp(std::atan(curvature * vehicle.wheelbase()), -vehicle.max_steer,
                    vehicle.max_steer);
}

/// <stem>.labels for each cloud, with a number for stems that come again.
std::vector<std::string> label_names(const std::vector<std::string>& files);
/// Writes the report, commits every file, and prints the notes.
void conclude_frames(FrameLog& log, const Scenario& scenario, DraftStream& summary,
                     OutputFolder& out);

/// For the log of a 2D laser. Returns the exit status.
int perceive_log(const PerceiveArguments& arguments);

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
