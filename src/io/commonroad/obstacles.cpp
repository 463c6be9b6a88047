#include <fmt/core.h>

#include <algorithm>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "io/commonroad/parts.hpp"

// Obstacles cover what they cover for commonroad-drivability-checker: a shape turns about its own
// centre, and an uncertain state covers a rectangle around all that it allows.

namespace wayfield::commonroad {
namespace {

struct ObstacleState {
  Interval steps;
  Pose2 pose;
  std::optional<double> speed;
  Vec2 spread;               ///< Length and width of the uncertain position.
  double yaw_spread = 0.0;   ///< To each side.
  Interval hitch{0.0, 0.0};  ///< A trailer's heading, less the tractor's.

  bool uncertain() const { return spread != Vec2{} || yaw_spread + hitch.width() > 0.0; }
};

Vec2 size_of(const std::vector<Shape>& shapes, double yaw) {
  const Frame2 frame = Frame2::at({{}, yaw});
  Box box;
  for (const Shape& shape : shapes) {
    for (const Vec2 corner : shape.corners) box.include(frame.to_local(corner));
  }
  return {box.x.width(), box.y.width()};
}

ObstacleState read_state(const XmlFile& file, pugi::xml_node node) {
  ObstacleState state;
  state.steps =
      node.child("time").empty() ? Interval{0.0, 0.0} : read_range(file, node.child("time"));
  if (const pugi::xml_node speed = node.child("velocity"))
    state.speed = read_range(file, speed, kLargestMotion).middle();
  if (const pugi::xml_node orientation = node.child("orientation")) {
    const Interval yaw = read_range(file, orientation, kLargestMotion);
    state.pose.yaw = yaw.middle();
    state.yaw_spread = 0.5 * yaw.width();
  } else if (const pugi::xml_node sideways = node.child("velocityY")) {
    const Vec2 velocity{state.speed.value_or(0.0),
                        read_range(file, sideways, kLargestMotion).middle()};
    state.pose.yaw = angle_of(velocity);
    state.speed = norm(velocity);
  }
  if (const pugi::xml_node hitch = node.child("hitchAngle"))
    state.hitch = read_range(file, hitch, kLargestMotion);
  const pugi::xml_node position = file.child(node, "position");
  if (const pugi::xml_node point = position.child("point")) {
    state.pose.position = read_point(file, point);
    return state;
  }
  const std::vector<Shape> region = read_shapes(file, position);
  if (region.empty())
    throw file.error(position, "an obstacle's <position> needs a point or a shape");
  state.pose.position = region[0].centre;
  state.spread = size_of(region, state.pose.yaw);
  for (const Shape& other : region) {
    const Vec2 offset = Frame2::at(state.pose).to_local(other.centre);
    state.spread += {std::abs(offset.x), std::abs(offset.y)};
  }
  return state;
}

ConvexPolygon enclosing_rectangle(Vec2 size, const ObstacleState& state) {
  const auto growth = [&](double along, double across) {
    const double angle = std::min(state.yaw_spread, std::atan2(across, along));
    return std::abs((1.0 - std::cos(angle)) * along - std::sin(angle) * across);
  };
  return ConvexPolygon::rectangle(size.x + state.spread.x + growth(size.x, size.y),
                                  size.y + state.spread.y + growth(size.y, size.x));
}

/// Around all that `state` allows a shape that swings about a point other than its centre.
ConvexPolygon swept_rectangle(const Shape& shape, ObstacleState state) {
  if (shape.behind_hitch) {
    state.yaw_spread += 0.5 * state.hitch.width();
    const Vec2 turn = direction(state.hitch.middle());
    state.spread = {std::abs(turn.x) * state.spread.x + std::abs(turn.y) * state.spread.y,
                    std::abs(turn.y) * state.spread.x + std::abs(turn.x) * state.spread.y};
  }
  const double arm = std::abs(shape.ahead) + std::abs(shape.behind_hitch.value_or(0.0));
  const double swing = 2.0 * arm * std::min(state.yaw_spread, 2.0);
  state.spread += {swing, swing};
  return enclosing_rectangle(size_of({shape}, 0.0), state);
}

/// Relative to the shape's centre.
std::vector<ConvexPolygon> pieces_of(const Shape& shape) {
  if (shape.radius > 0.0) return {ConvexPolygon::around_circle(shape.radius)};
  Polygon corners = shape.corners;
  for (Vec2& corner : corners) corner -= shape.centre;
  return convex_pieces(std::move(corners));
}

Actor blank_actor(const XmlFile& file, pugi::xml_node node) {
  Actor actor;
  actor.id = static_cast<int>(file.integer_attribute(node, "id"));
  const std::string_view type = node.child("type").text().as_string("unknown");
  actor.name = fmt::format("{} {}", type.substr(0, 40), actor.id);
  for (const char* vehicle :
       {"car", "truck", "bus", "motorcycle", "taxi", "priorityVehicle", "parkedVehicle"}) {
    if (type == vehicle) actor.kind = ObjectKind::kVehicle;
  }
  if (type == "bicycle") actor.kind = ObjectKind::kCyclist;
  if (type == "pedestrian") actor.kind = ObjectKind::kPedestrian;
  if (type == "bicycle" || type == "pedestrian") actor.top = 1.75;
  if (type == "truck" || type == "bus") actor.top = 3.2;
  return actor;
}

/// The file's actors. Each convex piece repeats its obstacle's track, so a small file can ask for
/// much.
class ActorList {
 public:
  ActorList(const XmlFile& file, std::vector<Actor>& actors) : file_(file), actors_(actors) {}

  void add(const Actor& actor, pugi::xml_node node) {
    poses_ += actor.track.size();
    file_.check_count(node, poses_, limits::kRecordedPoses, "states of obstacles' convex pieces");
    file_.check_count(node, actors_.size() + 1, limits::kRecordedActors,
                      "convex pieces of obstacles");
    actors_.push_back(actor);
  }

 private:
  const XmlFile& file_;
  std::vector<Actor>& actors_;
  std::size_t poses_ = 0;
};

/// Turns one obstacle into actors.
class ObstacleReader {
 public:
  ObstacleReader(const XmlFile& file, pugi::xml_node node, double period, ActorList& actors)
      : file_(file),
        node_(node),
        period_(period),
        actors_(actors),
        blank_(blank_actor(file, node)),
        shapes_(read_shapes(file, file.child(node, "shape"))) {
    if (shapes_.empty())
      throw file.error(node.child("shape"),
                       "a <shape> needs a rectangle, circle, polygon or truck");
  }

  void read(bool fixed) {
    blank_.fixed = fixed;
    std::vector<ObstacleState> states{read_state(file_, file_.child(node_, "initialState"))};
    if (fixed) {
      states[0].speed = 0.0;
      add_moment(states[0]);
      return;
    }
    for (const pugi::xml_node node : node_.child("trajectory").children("state")) {
      const ObstacleState state = read_state(file_, node);
      if (state.steps.high < states.back().steps.high)
        throw file_.error(node, "a trajectory's time runs backwards");
      if (state.steps.high == states.back().steps.high) states.pop_back();
      states.push_back(state);
    }
    if (states.size() > 1 && std::ranges::none_of(states, &ObstacleState::uncertain)) {
      add_track(states);
    } else {
      for (const ObstacleState& state : states) add_moment(state);
    }
    add_occupancies(states[0]);
  }

 private:
  void add_track(const std::vector<ObstacleState>& states) {
    const bool has_speeds =
        std::ranges::all_of(states, [](const ObstacleState& s) { return s.speed.has_value(); });
    for (const Shape& shape : shapes_) {
      Actor actor = blank_;
      for (const ObstacleState& state : states) {
        actor.track.push_back(
            {period_ * state.steps.high, shape.placed(state.pose, state.hitch.middle())});
        if (has_speeds) actor.speeds.push_back(state.speed.value_or(0.0));
      }
      for (const ConvexPolygon& piece : pieces_of(shape)) {
        actor.shape = piece;
        actors_.add(actor, node_);
      }
    }
  }

  /// An actor that stands at `pose` for the steps of `state`. Of an interval, the first step
  /// belongs to the one before.
  void add_still(const ConvexPolygon& shape, const Pose2& pose, const ObstacleState& state) {
    constexpr double kHalfStep = 0.499;
    const double first = std::min(state.steps.low + 1.0, state.steps.high);
    Actor actor = blank_;
    actor.shape = shape;
    actor.track = {{period_ * (first - kHalfStep), pose},
                   {period_ * (state.steps.high + kHalfStep), pose}};
    actor.speeds.assign(2, state.speed.value_or(0.0));
    actors_.add(actor, node_);
  }

  void add_moment(const ObstacleState& state) {
    const auto is_shifted = [](const Shape& shape) {
      return shape.ahead != 0.0 || shape.behind_hitch;
    };
    if (state.uncertain() && std::ranges::none_of(shapes_, is_shifted)) {
      add_still(enclosing_rectangle(size_of(shapes_, 0.0), state), state.pose, state);
      return;
    }
    for (const Shape& shape : shapes_) {
      if (state.uncertain()) {
        add_still(swept_rectangle(shape, state), shape.placed(state.pose, state.hitch.middle()),
                  state);
        continue;
      }
      for (const ConvexPolygon& piece : pieces_of(shape)) {
        add_still(piece, shape.placed(state.pose, state.hitch.middle()), state);
      }
    }
  }

  /// A set has no velocity of its own, so each is given the obstacle's first.
  void add_occupancies(ObstacleState state) {
    const Frame2 heading = Frame2::at({{}, state.pose.yaw});
    for (const pugi::xml_node occupancy : node_.child("occupancySet").children("occupancy")) {
      state.steps = read_range(file_, file_.child(occupancy, "time"));
      for (const Shape& shape : read_shapes(file_, file_.child(occupancy, "shape"))) {
        for (const ConvexPolygon& piece : pieces_of(shape)) {
          const Vec2 middle = centroid({piece.begin(), piece.end()});
          add_still(piece.seen_from({middle, heading.axis}),
                    {shape.centre + middle, state.pose.yaw}, state);
        }
      }
    }
  }

  const XmlFile& file_;
  pugi::xml_node node_;
  double period_;
  ActorList& actors_;
  Actor blank_;
  std::vector<Shape> shapes_;
};

}  // namespace

void read_obstacles(const XmlFile& file, double period, Scenario& scenario) {
  ActorList actors(file, scenario.actors);
  for (const pugi::xml_node node : file.root().children()) {
    const std::string_view name = node.name();
    if (name != "obstacle" && name != "staticObstacle" && name != "dynamicObstacle") continue;
    const std::string_view role = node.child("role").text().get();
    ObstacleReader(file, node, period, actors).read(name == "staticObstacle" || role == "static");
  }
}

}  // namespace wayfield::commonroad
