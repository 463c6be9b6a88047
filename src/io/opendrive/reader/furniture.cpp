#include <fmt/core.h>

#include "base/text.hpp"
#include "io/opendrive/reader/parts.hpp"
#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield::opendrive {
namespace {

constexpr std::size_t kMostObjects = 200'000;  // With their repeats.

/// Sets where a signal, or a reference to one, stands and whom it faces.
void place_signal(const XmlFile& file, pugi::xml_node node, RoadSignal& signal) {
  const std::string_view orientation = node.attribute("orientation").value();
  signal.s = measure(file, node, "s");
  signal.forward = orientation != "-";
  signal.backward = orientation != "+";
  signal.lanes.clear();
  for (const pugi::xml_node validity : node.children("validity")) {
    Interval& ids = signal.lanes.emplace_back(Interval::none());
    for (const char* name : {"fromLane", "toLane"}) ids.include(lane_id(file, validity, name));
  }
}

RoadSignal signal_in(const XmlFile& file, pugi::xml_node node) {
  const std::string_view dynamic = node.attribute("dynamic").value();
  RoadSignal signal{.id = node.attribute("id").value(),
                    .dynamic = dynamic == "yes" || dynamic == "true",
                    .country = node.attribute("country").value(),
                    .type = node.attribute("type").value()};
  const std::string unit = lower_case(node.attribute("unit").value());
  if (parse_number(node.attribute("value").value()).value_or(0.0) > 0.0 &&
      (unit.empty() || unit == "km/h" || unit == "mph" || unit == "m/s")) {
    const bool in_miles = lower_case(signal.country).starts_with("us");
    signal.speed = speed_in(file, node, "value", in_miles ? "mph" : "km/h");
  }
  place_signal(file, node, signal);
  return signal;
}

/// One instance of an object.
struct Stance {
  double s, t, length, width, radius, height, lift;
};

Stance stance_in(const XmlFile& file, pugi::xml_node node) {
  const auto value = [&](const char* name) { return measure(file, node, name, 0.0); };
  return {measure(file, node, "s"), measure(file, node, "t"), value("length"), value("width"),
          value("radius"),          value("height"),          value("zOffset")};
}

Stance repeated(const XmlFile& file, pugi::xml_node repeat, const Stance& own, double along) {
  const double length = measure(file, repeat, "length");
  const auto value = [&](const std::string& name, double fallback) {
    const double first = measure(file, repeat, (name + "Start").c_str(), fallback);
    return mix(first, measure(file, repeat, (name + "End").c_str(), first),
               length > 0.0 ? along / length : 0.0);
  };
  return {measure(file, repeat, "s") + along, value("t", own.t),
          value("length", own.length),        value("width", own.width),
          value("radius", own.radius),        value("height", own.height),
          value("zOffset", own.lift)};
}

class ObjectReader {
 public:
  ObjectReader(const XmlFile& file, pugi::xml_node node, Road& road, std::size_t& count)
      : file_(file), node_(node), road_(road), count_(count), own_(stance_in(file, node)) {}

  void read() {
    if (!node_.child("repeat")) add_instance(own_);
    for (const pugi::xml_node repeat : node_.children("repeat")) {
      const double spacing = measure(file_, repeat, "distance", 0.0);
      const double length =
          std::min(measure(file_, repeat, "length"), road_.length - measure(file_, repeat, "s"));
      if (spacing <= 0.0) {
        add_wall(repeat, length);
        continue;
      }
      for (int i = 0; i * spacing <= length + 1e-9; ++i)
        add_instance(repeated(file_, repeat, own_, i * spacing));
    }
  }

 private:
  void add(const Stance& stance, Polygon outline, double height) {
    count_ += 1 + outline.size() / ConvexPolygon::kMaxCorners;
    file_.check_count(node_, count_, kMostObjects, "objects, with their repeats");
    road_.objects.push_back({node_.attribute("id").value(),
                             lower_case(node_.attribute("type").value()),
                             stance.s,
                             std::move(outline),
                             {stance.lift, stance.lift + height}});
  }

  void add_instance(const Stance& stance) {
    Pose2 pose = road_.pose(stance.s, stance.t);
    pose.yaw += measure(file_, node_, "hdg", 0.0);
    const pugi::xml_node holder = node_.child("outlines").empty() ? node_ : node_.child("outlines");
    for (const pugi::xml_node outline : holder.children("outline"))
      add_outline(outline, stance, Frame2::at(pose));
    if (!holder.child("outline").empty()) return;
    ConvexPolygon shape;
    if (stance.length > 0.0 && stance.width > 0.0) {
      shape = ConvexPolygon::rectangle(stance.length, stance.width);
    } else if (stance.radius > 0.0) {
      shape = ConvexPolygon::around_circle(stance.radius);
    }
    shape = shape.placed(Frame2::at(pose));
    add(stance, {shape.begin(), shape.end()}, stance.height);
  }

  void add_outline(pugi::xml_node outline, const Stance& stance, const Frame2& frame) {
    Polygon corners;
    double height = 0.0;
    for (const pugi::xml_node corner : outline.children()) {
      const std::string_view kind = corner.name();
      const auto value = [&](const char* name) { return measure(file_, corner, name); };
      if (kind == "cornerRoad") {
        corners.push_back(
            road_.pose(value("s") + stance.s - own_.s, value("t") + stance.t - own_.t).position);
      } else if (kind == "cornerLocal") {
        corners.push_back(frame.to_world({value("u"), value("v")}));
      }
      height = std::max(height, measure(file_, corner, "height", stance.height));
      file_.check_count(corner, corners.size(), limits::kCorners, "corners");
    }
    add(stance, std::move(corners), height);
  }

  /// A repeat without gaps, such as a guard rail.
  void add_wall(pugi::xml_node repeat, double length) {
    constexpr double kPiece = 5.0;      // m
    constexpr double kThinnest = 0.05;  // m
    const int pieces = static_cast<int>(std::ceil(length / kPiece));
    for (int i = 0; i < pieces; ++i) {
      const Stance a = repeated(file_, repeat, own_, length * i / pieces);
      const Stance b = repeated(file_, repeat, own_, length * (i + 1) / pieces);
      const auto corner = [&](const Stance& end, double side) {
        return road_.pose(end.s, end.t + 0.5 * side * std::max(end.width, kThinnest)).position;
      };
      add(a, {corner(a, -1.0), corner(b, -1.0), corner(b, 1.0), corner(a, 1.0)}, a.height);
    }
  }

  const XmlFile& file_;
  pugi::xml_node node_;
  Road& road_;
  std::size_t& count_;
  Stance own_;
};

}  // namespace

void read_furniture(const XmlFile& file, const std::vector<pugi::xml_node>& nodes,
                    Network& network) {
  std::map<std::string, RoadSignal> signals;
  std::size_t objects = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Road& road = network.roads[i];
    for (const pugi::xml_node node : nodes[i].child("signals").children("signal")) {
      road.signals.push_back(signal_in(file, node));
      signals.emplace(road.signals.back().id, road.signals.back());
    }
    for (const pugi::xml_node node : nodes[i].child("objects").children("object"))
      ObjectReader(file, node, road, objects).read();
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    std::vector<RoadSignal>& own = network.roads[i].signals;
    for (const pugi::xml_node node : nodes[i].child("signals").children("signalReference")) {
      const auto found = signals.find(node.attribute("id").value());
      if (found == signals.end()) {
        network.omissions.add(fmt::format("a reference to the signal {}, which is not there",
                                          node.attribute("id").value()));
        continue;
      }
      place_signal(file, node, own.emplace_back(found->second));
    }
    file.check_count(nodes[i], own.size(), limits::kListItems, "signals on a road");
    std::ranges::stable_sort(own, {}, &RoadSignal::s);
  }
}

}  // namespace wayfield::opendrive
