#include "learn_dynamics.hpp"
#include "parser.hpp"
#include "python_command.hpp"

namespace wayfield::cli {
namespace {

void add_learn_dynamics(CLI::App& learn, int& status) {
  auto [parser, arguments] = add_command<LearnDynamicsArguments>(
      learn, status, "dynamics", "Learn from a log what the vehicle's model gets wrong",
      learn_dynamics);
  parser
      .add_option("logs", arguments.logs,
                  "Tables of time, speed, lateral_speed, yaw_rate, steer and accel")
      ->required();
  parser
      .add_option("--test", arguments.test,
                  "A log to score on; default: a fifth of the logs, held out")
      ->type_name("FILE");
  parser
      .add_option(
          "--columns", arguments.reading.columns,
          "Where the header does not say: a name or a number from 1, and a unit or a factor")
      ->type_name("ROLE=COLUMN[:UNIT],...");
  parser
      .add_option("--steering-ratio", arguments.reading.steering_ratio,
                  "If the log has the steering wheel's angle")
      ->type_name("R");
  parser.add_option("--step", arguments.reading.step, "That the model predicts; default 0.1")
      ->type_name("S")
      ->check(CLI::Range(0.005, 1.0).description(""));
  add_setting_flags(parser, arguments.settings);
  for (const char* flag : {"--planner", "--sense", "--predict"})
    parser.remove_option(parser.get_option(flag));
  parser.add_option("--out", arguments.out, "Folder for the results; default " + arguments.out)
      ->type_name("DIR");
  parser.footer(
      "Examples:\n"
      "  wayfield learn dynamics monday.csv --test tuesday.csv --config my-car.yaml\n"
      "  wayfield learn dynamics can.csv --columns speed=v:km/h,steer=wheel:deg --steering-ratio "
      "16");
}

}  // namespace

void add_python_command(CLI::App& app, const std::string& name, const std::string& summary,
                        const std::string& module) {
  CLI::App* parser = app.add_subcommand(name, summary)->prefix_command();
  parser->set_help_flag();
  parser->callback([parser, module] { run_python(module, parser->remaining()); });
}

void add_learning_commands(CLI::App& app, int& status) {
  CLI::App& learn =
      *app.add_subcommand("learn", "Learn a vehicle's dynamics, or how traffic moves");
  learn.require_subcommand(1);
  add_learn_dynamics(learn, status);
  add_python_command(learn, "predictor", "Train the LSTM of '--predict lstm' on tracks",
                     "wayfield.predictor");
}

}  // namespace wayfield::cli
