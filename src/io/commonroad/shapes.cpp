#include <fmt/core.h>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "io/commonroad/parts.hpp"

namespace wayfield::commonroad {
namespace {

constexpr Interval kShapeSizes{0.0, 1e5};     // m
constexpr Interval kShapeOffsets{-1e5, 1e5};  // m

Vec2 read_centre(const XmlFile& file, pugi::xml_node shape) {
  return shape.child("center").empty() ? Vec2{} : read_point(file, shape.child("center"));
}

/// From a shape's centre to the obstacle's position, along its heading.
std::optional<double> origin_shift(const XmlFile& file, pugi::xml_node shape) {
  if (shape.child("originXShift").empty()) return std::nullopt;
  return file.number(shape, "originXShift", kShapeOffsets);
}

Shape read_rectangle(const XmlFile& file, pugi::xml_node node) {
  const double yaw = node.child("orientation").empty() ? 0.0 : file.number(node, "orientation");
  const Vec2 centre = read_centre(file, node);
  const ConvexPolygon corners = ConvexPolygon::rectangle(file.number(node, "length", kShapeSizes),
                                                         file.number(node, "width", kShapeSizes))
                                    .placed(Frame2::at({centre, yaw}));
  return {.corners = {corners.begin(), corners.end()},
          .centre = centre,
          .ahead = -origin_shift(file, node).value_or(0.0)};
}

/// From the middle of a truck's body to its rear axle, which is its origin unless it says
/// otherwise.
double rear_axle_shift(const XmlFile& file, pugi::xml_node dimensions) {
  return file.number(dimensions, "distFromRearToRearAxle", kShapeOffsets) -
         0.5 * file.number(dimensions, "length", kShapeSizes);
}

Shape read_truck(const XmlFile& file, pugi::xml_node node) {
  const pugi::xml_node dimensions = file.child(node, "truckDims");
  Shape truck = read_rectangle(file, dimensions);
  const std::optional<double> shift = origin_shift(file, node);
  truck.ahead = shift ? -*shift : -rear_axle_shift(file, dimensions);
  return truck;
}

void add_semi_trailer(const XmlFile& file, pugi::xml_node node, std::vector<Shape>& shapes) {
  const pugi::xml_node tractor = file.child(node, "truckShape");
  const pugi::xml_node dimensions = file.child(node, "trailerDims");
  shapes.push_back(read_truck(file, tractor));
  Shape trailer = read_rectangle(file, dimensions);
  trailer.ahead = shapes.back().ahead + rear_axle_shift(file, tractor.child("truckDims")) +
                  file.number(tractor.child("truckDims"), "distFromRearAxleToHitch", kShapeOffsets);
  trailer.behind_hitch = 0.5 * file.number(dimensions, "length") -
                         file.number(dimensions, "distFromFrontToHitch", kShapeOffsets);
  shapes.push_back(std::move(trailer));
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

void add_shapes(const XmlFile& file, pugi::xml_node parent, std::vector<Shape>& shapes) {
  for (const pugi::xml_node node : parent.children()) {
    const std::string_view name = node.name();
    if (name == "rectangle") shapes.push_back(read_rectangle(file, node));
    if (name == "circle") shapes.push_back(read_circle(file, node));
    if (name == "polygon") shapes.push_back(read_polygon(file, node));
    if (name == "truckShape") shapes.push_back(read_truck(file, node));
    if (name == "semiTrailerTruckShape") add_semi_trailer(file, node, shapes);
    if (is_one_of(name, {"shapeGroup", "absoluteShapeGroup", "shape"}))
      add_shapes(file, node, shapes);
    file.check_count(node, shapes.size(), limits::kListItems, "shapes in a group");
  }
}

}  // namespace

Pose2 Shape::placed(const Pose2& pose, double hitch_angle) const {
  const double yaw = behind_hitch ? pose.yaw + hitch_angle : pose.yaw;
  return {pose.position + centre + ahead * direction(pose.yaw) -
              behind_hitch.value_or(0.0) * direction(yaw),
          yaw};
}

Vec2 read_point(const XmlFile& file, pugi::xml_node point) {
  return {file.number(point, "x", limits::kCoordinates),
          file.number(point, "y", limits::kCoordinates)};
}

std::vector<Shape> read_shapes(const XmlFile& file, pugi::xml_node parent) {
  std::vector<Shape> shapes;
  add_shapes(file, parent, shapes);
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
