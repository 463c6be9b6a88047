#include "wayfield/io/model_files.hpp"

#include <fmt/format.h>

#include "io/dynamics/dynamics_file.hpp"
#include "io/file.hpp"
#include "io/yaml_node.hpp"
#include "learning/safetensors.hpp"

namespace wayfield {
namespace {

constexpr int kDynamicsVersion = 1;
constexpr std::string_view kDynamicsFormat = "wayfield-dynamics";
constexpr int kInputCount = LearnedDynamics::kInputs;
constexpr Interval kModelNumber{-1e12, 1e12};

/// All that the nominal model reads of a vehicle.
constexpr std::array<std::pair<std::string_view, double Vehicle::*>, 7> kNominalValues{
    {{"front_axle", &Vehicle::front_axle},
     {"rear_axle", &Vehicle::rear_axle},
     {"mass", &Vehicle::mass},
     {"yaw_inertia", &Vehicle::yaw_inertia},
     {"front_stiffness", &Vehicle::front_stiffness},
     {"rear_stiffness", &Vehicle::rear_stiffness},
     {"grip", &Vehicle::grip}}};

std::string nominal_yaml(const Vehicle& vehicle) {
  std::string text;
  for (const auto& [name, member] : kNominalValues)
    text += fmt::format("  {}: {}\n", name, vehicle.*member);
  return text;
}

std::string yaml_list(std::span<const double> values) {
  return fmt::format("[{}]", fmt::join(values, ", "));
}
std::string yaml_input(const GpInput& input) {
  return yaml_list(std::span(input).first(kInputCount));
}

std::string process_yaml(const SparseGp& process) {
  const auto [prior, points, weights, covariance] = process.posterior();
  std::string text = fmt::format(
      "  signal: {}\n  noise: {}\n  trend: {}\n  length: {}\n  centre: {}\n  reach: {}\n  "
      "points:{}\n",
      prior.signal, prior.noise, prior.trend, yaml_input(prior.length), yaml_input(prior.centre),
      yaml_input(prior.reach), points.empty() ? " []" : "");
  for (const GpInput& point : points) text += fmt::format("    - {}\n", yaml_input(point));
  return text + fmt::format("  weights: {}\n  covariance: {}\n", yaml_list(weights),
                            yaml_list(covariance));
}

GpInput input_in(const YamlNode& node) {
  GpInput input{};
  std::ranges::copy(node.numbers(kInputCount, kModelNumber), input.begin());
  return input;
}

SparseGp process_in(const YamlNode& node) {
  SparseGp::Posterior posterior{{.inputs = kInputCount,
                                 .length = input_in(node.at("length")),
                                 .signal = node.at("signal").number(kModelNumber),
                                 .noise = node.at("noise").number(kModelNumber),
                                 .trend = node.at("trend").number(kModelNumber),
                                 .centre = input_in(node.at("centre")),
                                 .reach = input_in(node.at("reach"))}};
  for (const YamlNode& point : node.at("points").items())
    posterior.points.push_back(input_in(point));
  const int points = static_cast<int>(posterior.points.size());
  const std::size_t count = kInputCount + 1 + posterior.points.size();
  posterior.weights = node.at("weights").numbers(count, kModelNumber);
  posterior.covariance = node.at("covariance").numbers(count * (count + 1) / 2, kModelNumber);
  try {
    return {posterior, std::max(points, LearnedDynamics::kCapacity)};
  } catch (const InputError& error) {
    throw node.error(error.what());
  }
}

std::shared_ptr<const LstmNetwork> read_lstm_weights(const std::string& path) {
  const std::string bytes = read_bytes(path, Safetensors::kMaxBytes >> 20);
  try {
    return parse_lstm_weights(bytes);
  } catch (const InputError& error) {
    throw file_error(path, error.what());
  }
}

std::shared_ptr<const LearnedDynamics> read_dynamics_for(const Vehicle& vehicle,
                                                         const std::string& path) {
  auto model = std::make_shared<const LearnedDynamics>(read_dynamics(path));
  for (const auto& [name, member] : kNominalValues) {
    const double fitted = model->vehicle().*member;
    if (std::abs(vehicle.*member - fitted) <= 1e-6 * fitted) continue;
    throw InputError(
        fmt::format("{}: learned with vehicle.{} at {}, and here it is {}; use the config.yaml "
                    "that was written with it, or learn again",
                    path, name, fitted, vehicle.*member));
  }
  return model;
}

}  // namespace

void load_models(PilotConfig& config) {
  if (!config.lstm.weights_file.empty())
    config.lstm.network = read_lstm_weights(config.lstm.weights_file);
  RiskConfig& risk = config.planning.risk;
  if (!risk.model_file.empty()) risk.model = read_dynamics_for(config.vehicle, risk.model_file);
}

LearnedDynamics read_dynamics(const std::filesystem::path& path) {
  const YamlNode root = YamlNode::read(path);
  if (const auto format = root.find("format"); !format || format->text() != kDynamicsFormat) {
    throw root.error("not the model.yaml that 'wayfield learn dynamics' writes");
  }
  root.check_format_version(kDynamicsVersion);
  Vehicle vehicle;
  Settings::of(vehicle).apply(root.at("vehicle").assignments());
  const auto process = [&](int output) {
    return process_in(root.at(LearnedDynamics::kNames[output]));
  };
  return {vehicle, root.at("step").number({1e-3, 1.0}), {process(0), process(1), process(2)}};
}

std::string dynamics_config_yaml(const Vehicle& vehicle, std::string_view model_file) {
  return fmt::format("format_version: 1\nplanner: risk\nrisk:\n  model: {}\nvehicle:\n{}",
                     model_file, nominal_yaml(vehicle));
}

std::string dynamics_yaml(const LearnedDynamics& model) {
  std::string text =
      fmt::format("format: {}\nformat_version: {}\nstep: {}\n# Inputs: {}\nvehicle:\n  width: {}\n",
                  kDynamicsFormat, kDynamicsVersion, model.step(),
                  fmt::join(LearnedDynamics::kNames, ", "), model.vehicle().width);
  text += nominal_yaml(model.vehicle());
  for (int output = 0; output < LearnedDynamics::kOutputs; ++output) {
    text += fmt::format("{}:\n{}", LearnedDynamics::kNames[output],
                        process_yaml(model.process(output)));
  }
  return text;
}

}  // namespace wayfield
