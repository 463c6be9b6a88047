#include <fmt/core.h>
#include <algorithm>
#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/scenario/parts.hpp"

namespace wayfield {
namespace {

struct ActorType {
  ObjectKind kind;
  std::array<double, 3> size;  ///< Length, width and height.
};

constexpr std::array<std::string_view, 5> kActorTypeNames{"car", "truck", "cyclist", "pedestrian",
                                                          "object"};
constexpr std::array<ActorType, 5> kActorTypes{{{ObjectKind::kVehicle, {4.5, 1.8, 1.5}},
                                                {ObjectKind::kVehicle, {10.0, 2.5, 3.4}},
                                                {ObjectKind::kCyclist, {1.8, 0.6, 1.7}},
                                                {ObjectKind::kPedestrian, {0.5, 0.5, 1.7}},
                                                {ObjectKind::kUnknown, {1.0, 1.0, 1.0}}}};
constexpr Interval kActorSizes{0.01, 1000.0};
constexpr Interval kSignedSpeeds{-kScenarioSpeeds.high, kScenarioSpeeds.high};

Manoeuvre read_manoeuvre(const YamlNode& node, const Route& route) {
  node.allow_only({"time", "within", "speed", "lane", "offset", "duration"});
  Manoeuvre manoeuvre{.time = node.number_or("time", 0.0, kScenarioTimes),
                      .ego_within = node.number_or("within", kInfinity, kScenarioDistances),
                      .offset = read_offset(node, route),
                      .duration = node.number_or("duration", 3.0, {0.01, 3600.0})};
  if (const auto speed = node.find("speed")) manoeuvre.speed = speed->number(kSignedSpeeds);
  if (!manoeuvre.speed && !manoeuvre.offset) throw node.error("give a speed, a lane or an offset");
  return manoeuvre;
}

Variation read_variation(const YamlNode& node) {
  node.allow_only({"s", "speed", "appears_within", "duration"});
  constexpr Interval kLengths{0.0, kScenarioDistances.high};
  return {node.number_or("s", 0.0, kLengths), node.number_or("speed", 0.0, kScenarioSpeeds),
          node.number_or("appears_within", 0.0, kLengths),
          node.number_or("duration", 0.0, kScenarioTimes)};
}

Script read_script(const YamlNode& node, const Route& route) {
  const auto follows = node.find("follows");
  Script script{
      .start = {node.at("s").number(kScenarioDistances), read_offset(node, route).value_or(0.0)},
      .speed = node.number_or("speed", 0.0, kSignedSpeeds),
      .yaw = node.number_or("yaw", 0.0, {-2.0 * kPi, 2.0 * kPi}),
      .follows = follows && follows->flag(),
      .appears_within = node.number_or("appears_within", kInfinity, kScenarioDistances)};
  for (const YamlNode& item : node.items("manoeuvres"))
    script.manoeuvres.push_back(read_manoeuvre(item, route));
  if (const auto vary = node.find("vary")) script.variation = read_variation(*vary);
  return script;
}

Polygon read_outline(const YamlNode& node) {
  Polygon corners = node.points(3, limits::kCorners);
  if (std::ranges::any_of(corners, [](Vec2 corner) { return norm(corner) > kActorSizes.high; }))
    throw node.error(
        fmt::format("a corner is more than {} m from the actor's place", kActorSizes.high));
  return corners;
}

}  // namespace

void read_actor(const YamlNode& node, const Route& route, std::vector<Actor>& actors) {
  node.allow_only({"name", "type", "size", "outline", "bottom", "s", "lane", "offset", "yaw",
                   "speed", "follows", "appears_within", "manoeuvres", "vary"});
  const int type = node.at("type").choice(kActorTypeNames);
  std::array<double, 3> size = kActorTypes[type].size;
  if (const auto given = node.find("size"))
    std::copy_n(given->numbers(3, kActorSizes).begin(), 3, size.begin());
  const auto name = node.find("name");
  const double bottom = node.number_or("bottom", 0.0, {0.0, 100.0});
  Actor actor{.id = static_cast<int>(actors.size()) + 1,
              .name = name ? one_line(name->text()) : std::string(kActorTypeNames[type]),
              .kind = kActorTypes[type].kind,
              .bottom = bottom,
              .top = bottom + size[2],
              .script = read_script(node, route)};

  const auto outline = node.find("outline");
  const std::vector<ConvexPolygon> pieces =
      outline ? convex_pieces(read_outline(*outline))
              : std::vector{ConvexPolygon::rectangle(size[0], size[1])};
  if (pieces.empty()) throw outline->error("the outline has no area");
  // The pieces of walls and of a moved kerb come first, and have no script.
  const auto scripted = actors.end() - std::ranges::partition_point(actors, [](const Actor& other) {
                          return !other.script;
                        });
  if (scripted + pieces.size() > limits::kScriptedActors)
    throw node.error(fmt::format("more than {} convex pieces", limits::kScriptedActors));
  for (const ConvexPolygon& piece : pieces) {
    actor.shape = piece;
    actors.push_back(actor);
  }
}

}  // namespace wayfield
