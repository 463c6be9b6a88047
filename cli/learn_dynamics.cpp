#include "learn_dynamics.hpp"

#include <fmt/format.h>

#include "io/dynamics/dynamics_file.hpp"
#include "io/file.hpp"
#include "report/dynamics_report.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {
namespace {

DriveLog read_and_describe(const std::string& path, const LogOptions& options,
                           const Vehicle& vehicle) {
  DriveLog log = read_drive_log(path, options, vehicle);
  fmt::print("{}\n  {}\n", path, fmt::join(log.notes, "\n  "));
  return log;
}

std::string names_of(std::span<const std::string> paths) {
  std::vector<std::string> names;
  for (const std::filesystem::path path : paths) names.push_back(path.filename().string());
  return fmt::to_string(fmt::join(names, ", "));
}

/// Returns the steps to fit, and leaves the others in `study`.
std::vector<Transition> split_logs(const LearnDynamicsArguments& arguments, const Vehicle& vehicle,
                                   DynamicsStudy& study) {
  const bool holds_out = arguments.test.empty();
  std::vector<Transition> training;
  for (const std::string& path : arguments.logs) {
    const DriveLog log = read_and_describe(path, arguments.reading, vehicle);
    study.test.notes.insert(study.test.notes.end(), log.notes.begin(), log.notes.end());
    for (std::size_t i = 0; i < log.steps.size(); ++i) {
      const bool held = holds_out && is_held_out(i, log.steps.size());
      (held ? study.test.steps : training).push_back(log.steps[i]);
      if (held) study.test.times.push_back(log.times[i]);
    }
  }
  if (!holds_out) study.test = read_and_describe(arguments.test, arguments.reading, vehicle);
  study.fitted_to = names_of(arguments.logs);
  study.scored_on = holds_out ? "held-out blocks" : names_of({&arguments.test, 1});
  study.training_steps = training.size();
  constexpr std::size_t kFewest = 40;
  if (training.size() < kFewest || study.test.steps.empty()) {
    throw InputError(fmt::format("{}: {} steps to fit and {} to score are too few; a fit needs {}",
                                 study.fitted_to, training.size(), study.test.steps.size(),
                                 kFewest));
  }
  return training;
}

void print_errors(const DynamicsStudy& study) {
  fmt::print("\nRMS error over one step, on {} ({} steps)\n", study.scored_on,
             study.test.steps.size());
  fmt::print("  {:<22}{:>8}{:>18}{:>18}{:>16}\n", "", "nominal", "linear correction", "learned",
             "inside 2 sigma");
  for (int i = 0; i < LearnedDynamics::kOutputs; ++i) {
    const OutputTrial& trial = study.trial[i];
    const auto beside_nominal = [&](double error) {
      return fmt::format("{:.4f} ({:+.0f}%)", error,
                         100.0 * (error / std::max(trial.nominal, 1e-12) - 1.0));
    };
    fmt::print("  {:<22}{:>8.4f}{:>18}{:>18}{:>15.1f}%\n",
               fmt::format("{}, {}", LearnedDynamics::kNames[i], kOutputUnits[i]), trial.nominal,
               beside_nominal(trial.linear), beside_nominal(trial.learned), 100.0 * trial.inside);
  }
}

/// The written config.yaml lacks the rest of a vehicle that the user described.
std::string flags_to_drive(const SettingFlags& given, const OutputFolder& out) {
  std::string flags = given.config_file.empty()
                          ? "--config " + out.path_of("config.yaml")
                          : fmt::format("--config {} --planner risk --set risk.model={}",
                                        given.config_file, out.path_of("model.yaml"));
  for (const std::string& set : given.sets) flags += " --set " + set;
  return flags;
}

}  // namespace

int learn_dynamics(const LearnDynamicsArguments& arguments) {
  if (!(std::abs(arguments.reading.steering_ratio) > 0.0))
    throw InputError("--steering-ratio: cannot be 0");
  OutputFolder out(arguments.out,
                   {"config.yaml", "model.yaml", "residuals.csv", "report.html", "summary.json"},
                   arguments.settings.files_with(arguments.logs));
  const Vehicle vehicle = configure({}, arguments.settings.assignments()).pilot.vehicle;
  DynamicsStudy study;
  const std::vector<Transition> training = split_logs(arguments, vehicle, study);
  fmt::print("nominal model: {} kg on a wheelbase of {:.2f} m, from the vehicle.* settings\n",
             vehicle.mass, vehicle.wheelbase());
  LearnedDynamics model =
      LearnedDynamics::fit(vehicle, arguments.reading.step, training, [&](int output) {
        fmt::print("[{}/{}] fitting {} to {} steps\n", output + 1, LearnedDynamics::kOutputs,
                   LearnedDynamics::kNames[output], training.size());
        std::fflush(stdout);
      });
  study.trial = try_dynamics(model, training, study.test.steps);
  print_errors(study);

  write_dynamics_study(out, model, study);
  out.write("model.yaml", dynamics_yaml(model));
  out.write("config.yaml", dynamics_config_yaml(vehicle, "model.yaml"));
  out.commit();
  fmt::print("\n  model     {}\n  report    {}\n  drive it  wayfield drive INPUT {}\n",
             out.path_of("model.yaml"), out.path_of("report.html"),
             flags_to_drive(arguments.settings, out));
  return kDone;
}

}  // namespace wayfield::cli
