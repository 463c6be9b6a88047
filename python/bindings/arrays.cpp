#include "arrays.hpp"

#include "wayfield/localization/motion.hpp"

namespace wayfield::python {

Buffer::Buffer(nb::handle given, Layout layout) : array(nb::borrow(given)) {
  const nb::object interface = array.attr("__array_interface__");
  const nb::object strides = interface["strides"];
  if (layout == kPacked && !strides.is_none()) throw nb::value_error("the array is not contiguous");
  const nb::object address = interface["data"][0];
  data = PyLong_AsVoidPtr(address.ptr());
  bytes = nb::cast<std::size_t>(array.attr("nbytes"));
  rows = nb::len(array);
  row_stride = strides.is_none() ? bytes / std::max<std::size_t>(rows, 1)
                                 : static_cast<std::size_t>(nb::cast<std::ptrdiff_t>(strides[0]));
}

nb::object new_array(std::span<const std::byte> bytes, const nb::tuple& shape, const char* dtype) {
  nb::object array = imported("numpy", "empty")(shape, dtype);
  const Buffer buffer(array, Buffer::kPacked);
  std::ranges::copy(bytes, static_cast<std::byte*>(buffer.data));
  return array;
}

Array vector_of(std::span<const double> values) {
  return new_array(std::as_bytes(values), nb::make_tuple(values.size()), "float64");
}

Array matrix_of(const Pose3& pose) {
  const auto& [x, y, z] = pose.axes;
  return table_of<std::array<double, 4>>({{x.x, y.x, z.x, pose.position.x},
                                          {x.y, y.y, z.y, pose.position.y},
                                          {x.z, y.z, z.z, pose.position.z},
                                          {0.0, 0.0, 0.0, 1.0}});
}

Floats array_of(std::span<const Point> points) {
  return new_array(std::as_bytes(points), nb::make_tuple(points.size(), 3), "float32");
}

Floats array_of(std::span<const float> values) {
  return new_array(std::as_bytes(values), nb::make_tuple(values.size()), "float32");
}

Pose3 pose_from(nb::handle matrix, const char* name) {
  if (matrix.is_none()) return {};
  const auto rows = rows_in<std::array<double, 4>>(checked("rigid", matrix, name));
  const auto column = [&](int i) { return Vec3{rows[0][i], rows[1][i], rows[2][i]}; };
  return {column(3), {column(0), column(1), column(2)}};
}

Cloud map_from(nb::handle points) {
  const nb::object parts = checked("about_origin", points, "map");
  return {rows_in<Point>(parts[0]), rows_in<Vec3>(parts[1])[0]};
}

}  // namespace wayfield::python
