#pragma once

// NumPy arrays, through the buffer protocol: unlike DLPack it takes rows of any size in bytes, as
// lidar drivers send them.

#include <cstring>
#include <memory>
#include <span>

#include "typed.hpp"
#include "wayfield/geometry/polygon.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield::python {

using ArrayLike = Typed<"numpy.typing.ArrayLike">;
using Array = Typed<"numpy.typing.NDArray[numpy.float64]">;
using Floats = Typed<"numpy.typing.NDArray[numpy.float32]">;

/// A NumPy array's memory, which stays in place while this lives. Destroy it with the GIL held.
/// Python 3.10's stable interface has no buffers, so it goes by `__array_interface__`.
struct Buffer {
  enum Layout { kPacked, kStrided };

  Buffer(nb::handle given, Layout layout);

  nb::object array;
  void* data = nullptr;
  std::size_t bytes = 0;
  std::size_t rows = 0;
  std::size_t row_stride = 0;
};

/// A new array of `shape` that holds `bytes`.
nb::object new_array(std::span<const std::byte> bytes, const nb::tuple& shape, const char* dtype);

/// An array with a row for each of `rows`, which consist of doubles.
template <class Row>
Array table_of(const std::vector<Row>& rows) {
  return new_array(std::as_bytes(std::span(rows)),
                   nb::make_tuple(rows.size(), sizeof(Row) / sizeof(double)), "float64");
}
Array vector_of(std::span<const double> values);
Array matrix_of(const Pose3& pose);
Floats array_of(std::span<const Point> points);
Floats array_of(std::span<const float> values);

/// Calls a function of wayfield/_arrays.py. They raise InputError for what does not fit.
template <class... Arguments>
nb::object checked(const char* function, Arguments&&... arguments) {
  return imported("wayfield._arrays", function)(std::forward<Arguments>(arguments)...);
}

/// The contents of a contiguous array whose rows are laid out as `Row` is.
template <class Row>
std::vector<Row> rows_in(nb::handle array) {
  const Buffer buffer(array, Buffer::kPacked);
  std::vector<Row> rows(buffer.bytes / sizeof(Row));
  if (!rows.empty())
    std::memcpy(static_cast<void*>(rows.data()), buffer.data, rows.size() * sizeof(Row));
  return rows;
}

/// The rows of a table of finite numbers, which is called `name` in messages.
template <class Row>
std::vector<Row> rows_from(nb::handle table, const char* name) {
  return rows_in<Row>(
      checked("finite", table, name, nb::make_tuple(nb::none(), sizeof(Row) / sizeof(double))));
}

/// From a 4 by 4 rigid transform. None is the identity.
Pose3 pose_from(nb::handle matrix, const char* name);

/// A copy of a map's points, about an origin that keeps UTM coordinates exact.
Cloud map_from(nb::handle points);

}  // namespace wayfield::python
