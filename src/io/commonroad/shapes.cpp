#include <fmt/core.h>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "io/commonroad/parts.hpp"

namespace wayfield::commonroad {
namespace {

constexpr Interval kShapeSizes{0.0, 1e5};  // m

Vec2 read_centre(const XmlFile& file, pugi::xml_node shape) {
  return shape.child("center").empty() ? Vec2{} : read_point(file, shape.child("center"));
}

Shape read_rectangle(const XmlFile& file, pugi::xml_node node) {
  const double yaw = node.child("orientation").empty() ? 0.0 : file.number(node, "orientation");
  const Vec2 centre = read_centre(file, node);
  const ConvexPolygon corners = ConvexPolygon::rectangle(file.number(node, "length", kShapeSizes),
                                                         file.number(node, "width", kShapeSizes))
                                    .placed(Frame2::at({centre, yaw}));
  return {{corners.begin(), corners.end()}, centre};
}

Shape read_circle(const XmlFile& file, pugi::xml_node node) {
  constexpr int kCorners = 64;
  Shape shape{{}, read_centre(file, node), file.number(node, "radius", kShapeSizes)};
  for (int i = 0; i < kCorners; ++i) {
    shape.corners.push_back(shape.centre + shape.radius * direction(2.0 * kPi * i / kCorners));
  }
  return shape;
}

Shape read_polygon(const XmlFile& file, pugi::xml_node node) {
  Shape shape;
  for (const pugi::xml_node point : node.children("point"))
    shape.corners.push_back(read_point(file, point));
  if (shape.corners.size() < 3) throw file.error(node, "a <polygon> needs at least three points");
  file.check_count(node, shape.corners.size(), limits::kCorners, "corners");
  const Box box = Box::around(shape.corners);
  if (!kShapeSizes.contains(std::max(box.x.width(), box.y.width())))
    throw file.error(node, fmt::format("the <polygon> is more than {} m across", kShapeSizes.high));
  // That of a polygon that crosses itself may lie anywhere.
  const Vec2 centre = centroid(shape.corners);
  shape.centre = {box.x.clamp(centre.x), box.y.clamp(centre.y)};
  return shape;
}

}  // namespace

Vec2 read_point(const XmlFile& file, pugi::xml_node point) {
  return {file.number(point, "x", limits::kCoordinates),
          file.number(point, "y", limits::kCoordinates)};
}

std::vector<Shape> read_shapes(const XmlFile& file, pugi::xml_node parent) {
  std::vector<Shape> shapes;
  for (const pugi::xml_node node : parent.children()) {
    const std::string_view name = node.name();
    if (name == "rectangle") shapes.push_back(read_rectangle(file, node));
    if (name == "circle") shapes.push_back(read_circle(file, node));
    if (name == "polygon") shapes.push_back(read_polygon(file, node));
    file.check_count(node, shapes.size(), limits::kListItems, "shapes in a group");
  }
  return shapes;
}

Interval read_range(const XmlFile& file, pugi::xml_node node) {
  if (!node) return {};
  if (const pugi::xml_node exact = node.child("exact")) {
    const double value = file.number(exact);
    return {value, value};
  }
  const Interval range{file.number(node, "intervalStart"), file.number(node, "intervalEnd")};
  if (range.empty())
    throw file.error(node, fmt::format("the interval of <{}> ends before it starts", node.name()));
  return range;
}

Interval read_range(const XmlFile& file, pugi::xml_node node, double most) {
  const Interval range = read_range(file, node);
  if (std::abs(range.middle()) <= most) return range;
  throw file.error(
      node, fmt::format("<{}> is {}, outside -{} to {}", node.name(), range.middle(), most, most));
}

}  // namespace wayfield::commonroad
