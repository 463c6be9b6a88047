#include "io/openscenario/reading/entities.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace wayfield::openscenario {
namespace {

constexpr Interval kSizes{0.0, 1000.0};

void read_box(const Node& box, Entity& entity) {
  constexpr double kThinnest = 0.01;  // m
  const Node centre = box.child("Center");
  const Node size = box.child("Dimensions");
  const Interval offsets{-kSizes.high, kSizes.high};
  entity.centre = {centre.number("x", offsets), centre.number("y", offsets)};
  entity.length = std::max(size.number("length", kSizes), kThinnest);
  entity.width = std::max(size.number("width", kSizes), kThinnest);
  const double middle = centre.number("z", offsets);
  entity.heights = Interval{middle, middle}.grown(0.5 * size.number("height", kSizes));
}

void read_vehicle(const Node& node, Entity& entity) {
  const std::string category = node.text("vehicleCategory", "car");
  entity.kind = category == "bicycle" ? ObjectKind::kCyclist : ObjectKind::kVehicle;
  const Interval positive{0.0, limits::kCoordinates.high};
  const Node performance = node.child("Performance");
  performance.pass_over();
  entity.max_speed = performance.number("maxSpeed", positive);
  entity.accel_range = {-performance.number("maxDeceleration", positive),
                        performance.number("maxAcceleration", positive)};
  const Node axles = node.find("Axles");
  axles.pass_over();
  if (const Node front = axles.find("FrontAxle")) {
    entity.chassis = {front.number("positionX"), axles.child("RearAxle").number("positionX"),
                      front.number("maxSteering")};
  }
}

Entity read_entity(const Node& node) {
  constexpr double kSprint = 10.0;  // m/s
  Entity entity{.max_speed = kSprint};
  if (node.name() == "Vehicle") {
    read_vehicle(node, entity);
  } else if (node.name() == "Pedestrian") {
    entity.kind = ObjectKind::kPedestrian;
  } else if (node.name() != "MiscObject") {
    throw node.unsupported();
  }
  read_box(node.child("BoundingBox"), entity);
  node.find("Properties").pass_over();
  for (const char* looks :
       {"mass", "model", "model3d", "role", "pedestrianCategory", "miscObjectCategory"})
    node.pass_over(looks);
  return entity;
}

bool is_named_ego(const Entity& entity) {
  const std::string name = lower_case(entity.name);
  return name == "ego" || name == "hero" || name == "vut" || name == "ego_vehicle";
}

}  // namespace

void read_entities(const Node& node, Context& context) {
  std::vector<Entity>& entities = context.stage().entities;
  std::vector<Node> controllers;
  std::pair<int, int> best{0, 0};  // A rank, and minus the index.
  for (const Node& object : node.children("ScenarioObject")) {
    const std::vector<Node> parts = object.children();
    if (parts.empty()) throw object.error("<ScenarioObject> is empty");
    Entity entity = context.read_entry(parts[0], "", read_entity);
    entity.name = object.text("name");
    if (std::ranges::count(entities, entity.name, &Entity::name) > 0)
      throw object.error(fmt::format("a second entity '{}'", entity.name));
    if (entities.size() == limits::kListItems)
      throw object.error(fmt::format("more than {} entities", limits::kListItems));
    const Node controller = object.find("ObjectController");
    const bool is_controlled = !controllers.emplace_back(controller).children().empty();
    if (entity.kind == ObjectKind::kVehicle) {
      const int rank = 1 + (is_controlled ? 1 : 0) + (is_named_ego(entity) ? 2 : 0);
      best = std::max(best, {rank, -static_cast<int>(entities.size())});
    }
    entities.push_back(std::move(entity));
    for (const Node& part : std::span(parts).subspan(1)) {
      if (part.identity() != controller.identity()) throw part.unsupported();
    }
  }
  if (best.first == 0) throw node.error("there is no vehicle to drive");
  context.ego = -best.second;
  for (int i = 0; i < std::ssize(entities); ++i) {
    if (i != context.ego && !controllers[i].children().empty())
      throw controllers[i].error("<ObjectController> is supported only for the ego vehicle");
    controllers[i].pass_over();
  }
}

}  // namespace wayfield::openscenario
