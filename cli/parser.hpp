#pragma once

// The argument parser is slow to compile, so only the files that declare arguments include this.

#include <CLI/CLI.hpp>
#include <memory>

#include "commands.hpp"

namespace wayfield::cli {

/// Adds a command whose arguments live as long as the parser, and whose result becomes `status`.
template <class Arguments, class Command>
std::pair<CLI::App&, Arguments&> add_command(CLI::App& app, int& status, const std::string& name,
                                             const std::string& summary, Command command) {
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* parser = app.add_subcommand(name, summary);
  parser->callback([arguments, command, &status] { status = command(*arguments); });
  return {*parser, *arguments};
}

void add_setting_flags(CLI::App& parser, SettingFlags& flags);
void add_route_flags(CLI::App& parser, RouteOptions& route);

/// Adds a command that hands all its arguments, `--help` too, to a module of the Python package.
void add_python_command(CLI::App& app, const std::string& name, const std::string& summary,
                        const std::string& module);

void add_init_command(CLI::App& app, int& status);

/// `localize` and `map`.
void add_localization_commands(CLI::App& app, int& status);

/// `learn dynamics` and `learn predictor`.
void add_learning_commands(CLI::App& app, int& status);

}  // namespace wayfield::cli
