// `wayfield init`: from a vehicle's size and sensor to a short config.

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <iostream>

#include "io/file.hpp"
#include "io/yaml_node.hpp"
#include "parser.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {
namespace {

struct InitArguments {
  std::optional<double> length;
  std::optional<double> width;
  std::optional<double> height;
  std::optional<double> wheelbase;
  std::optional<double> rear_overhang;
  std::optional<double> lock;
  std::optional<double> speed;
  std::string sensor;
  std::optional<double> sensor_height;
  std::optional<double> rate;
  std::string out = "wayfield.yaml";
};

const CLI::Validator& sensors() {
  static const CLI::IsMember names({"lidar", "laser", "objects"}, CLI::ignore_case);
  return names;
}

/// What a person at a terminal types that `check` accepts. Else `usual`.
std::string ask(std::string_view question, const std::string& usual, const CLI::Validator& check) {
  std::string answer;
  while (isatty(STDIN_FILENO) != 0) {
    fmt::print(stderr, "{} [{}]: ", question, usual);
    if (!std::getline(std::cin, answer) || CLI::detail::trim(answer).empty()) break;
    std::ranges::replace(answer, ',', '.');
    const std::string fault = check(answer);
    if (fault.empty()) return CLI::detail::to_lower(answer);
    fmt::print(stderr, "  {}\n", fault);
  }
  return usual;
}

double or_ask(std::optional<double> given, std::string_view question, double usual, double most) {
  return given ? *given
               : std::stod(ask(question, fmt::format("{:.3g}", usual), CLI::Range(0.01, most)));
}

std::string_view nearest_preset(double length) {
  constexpr std::array<std::string_view, 4> kBySize{"racer", "golf-cart", "commonroad2", "bus"};
  return std::ranges::min(kBySize, {}, [&](std::string_view name) {
    return std::abs(std::log(Vehicle::preset(name).length / length));
  });
}

std::string vehicle_yaml(const InitArguments& given) {
  const double length = or_ask(given.length, "Length, m", 2.4, 30.0);
  const std::string_view preset = nearest_preset(length);
  const Vehicle like = Vehicle::preset(preset);
  const double scale = length / like.length;
  const double width = or_ask(given.width, "Width with mirrors, m", scale * like.width, 6.0);
  const double height = or_ask(given.height, "Height, m", scale * like.height, 6.0);
  const double wheelbase = or_ask(given.wheelbase, "Wheelbase, m", scale * like.wheelbase(), 30.0);
  const double overhang = or_ask(given.rear_overhang, "From the tail to the rear axle, m",
                                 0.5 * (length - wheelbase), 15.0);
  const double rear = 0.5 * length - overhang;
  if (!(rear > 0.02 && wheelbase - rear > 0.02 && overhang >= 0.0 &&
        overhang + wheelbase <= length)) {
    throw InputError(
        fmt::format("a wheelbase of {:g} m, from {:g} m ahead of the tail, does not put an axle in "
                    "each half of {:g} m",
                    wheelbase, overhang, length));
  }
  const double lock = or_ask(given.lock, "Front wheels' angle at full lock, degrees",
                             std::min(like.max_steer, 0.6) * 180.0 / kPi, 74.0);
  const double speed = or_ask(given.speed, "Speed, m/s", 3.0 * std::min(length, 1.0), 120.0);
  // Tyres hardly slip below 5 m/s on a cart, and below less on what is shorter.
  const bool is_slow = speed <= 5.0 * std::min(length / 2.4, 1.0);
  return fmt::format(
      "speed: {:g}  # m/s, where the route has no limit\n"
      "vehicle:\n"
      "  preset: {}  # for what is not given here: brakes, grip, mass and comfort\n"
      "  length: {:g}\n  width: {:g}\n  height: {:g}\n"
      "  front_axle: {:.3f}  # ahead of the footprint's centre\n"
      "  rear_axle: {:.3f}  # behind it\n"
      "  max_steer: {:.3f}  # rad\n"
      "  model: {}\n"
      "  # Measure these. Where in doubt, state less braking and more delay than there is.\n"
      "  max_brake: {:g}  # m/s^2\n"
      "  max_steer_rate: {:g}  # rad/s\n"
      "  actuator_delay: 0.1  # s until a command begins to act\n"
      "sim:\n  actuator_delay: 0.1  # the simulator's\n",
      speed, preset, length, width, height, wheelbase - rear, rear, lock * kPi / 180.0,
      is_slow ? "kinematic  # at higher speeds, use dynamic"
              : "dynamic  # it needs the true mass, inertia and tyres",
      like.max_brake, like.max_steer_rate);
}

std::string sensor_yaml(const InitArguments& given) {
  const std::string sensor = given.sensor.empty()
                                 ? ask("Sensor: lidar, laser (2D) or objects", "lidar", sensors())
                                 : CLI::detail::to_lower(given.sensor);
  const double rate = or_ask(given.rate, "Its rate, Hz", 10.0, 100.0);
  std::string text = fmt::format("period: {:.3g}  # s, the sensor's\n", std::max(1.0 / rate, 0.02));
  if (sensor != "lidar") return text + "sense: objects  # in the simulator\n";
  return text + fmt::format(
                    "sense: lidar  # in the simulator\nlidar:\n  height: {:g}  # the simulator's. "
                    "On a vehicle, TF or a mounting says where it is\n",
                    or_ask(given.sensor_height, "Its height above the ground, m",
                           given.height.value_or(1.8) + 0.1, 10.0));
}

int init(const InitArguments& given) {
  if (std::filesystem::exists(given.out))
    throw InputError(given.out + ": it exists already; choose another with --out");
  std::string text = vehicle_yaml(given);
  text += sensor_yaml(given);
  configure({}, YamlNode::parse(text, "init").assignments());  // Throws for what is out of range.
  write_file(
      given.out,
      "# Lengths are in metres. 'wayfield config' lists every setting.\nformat_version: 1\n" +
          text);
  fmt::print(
      "Wrote {0}. Read it through, and then:\n  wayfield drive parked-car --config {0}\n  wayfield "
      "check {0} RECORDING\n",
      given.out);
  return kDone;
}

}  // namespace

void add_init_command(CLI::App& app, int& status) {
  auto [parser, arguments] = add_command<InitArguments>(
      app, status, "init", "Write a short config for your vehicle; it asks for what is not given",
      init);
  const auto add = [&options = parser](const char* flag, auto& value, const char* unit,
                                       const char* meaning) {
    options.add_option(flag, value, meaning)
        ->type_name(unit)
        ->check(CLI::Range(0.01, 1000.0).description(""));
  };
  add("--length", arguments.length, "M", "Of the body");
  add("--width", arguments.width, "M", "With its mirrors");
  add("--height", arguments.height, "M", "With what is on its roof");
  add("--wheelbase", arguments.wheelbase, "M", "From axle to axle");
  add("--rear-overhang", arguments.rear_overhang, "M", "From the tail to the rear axle");
  add("--lock", arguments.lock, "DEGREES", "The front wheels' largest angle");
  add("--speed", arguments.speed, "M_PER_S", "At which it is to drive");
  parser.add_option("--sensor", arguments.sensor, "What it sees by")->check(sensors());
  add("--sensor-height", arguments.sensor_height, "M", "Of a lidar, above the ground");
  add("--rate", arguments.rate, "HZ", "Of the sensor");
  parser.add_option("--out", arguments.out, "Default " + arguments.out)->type_name("FILE");
  parser.footer(
      "Example:\n  wayfield init --length 2.6 --width 1.3 --wheelbase 1.7 --out cart.yaml");
}

}  // namespace wayfield::cli
