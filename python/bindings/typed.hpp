#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <string_view>

#include "threads.hpp"

namespace wayfield::python {

namespace nb = nanobind;
using namespace nb::literals;

template <std::size_t N>
struct Annotation {
  constexpr Annotation(const char (&literal)[N]) { std::copy_n(literal, N, text); }
  char text[N]{};
};

/// Any Python object, which signatures and stubs show as `kAnnotation`. Whatever converts it checks
/// it, and so can say what is wrong.
template <Annotation kAnnotation>
class Typed : public nb::object {
 public:
  static constexpr auto Name = nb::detail::const_name(kAnnotation.text);
  static bool check_(nb::handle /*any*/) { return true; }

  using nb::object::object;
  Typed(nb::object any) : nb::object(std::move(any)) {}
};

/// Something to call that may run Python code. See `unless_exiting`.
struct Function {
  nb::object callable;

  template <class... Arguments>
  nb::object operator()(Arguments&&... arguments) const {
    return unless_exiting([&] { return callable(std::forward<Arguments>(arguments)...); });
  }
};

inline Function imported(const char* module, const char* name) {
  PyObject* found = unless_exiting([&] { return PyImport_ImportModule(module); });
  if (found == nullptr) throw nb::python_error();
  return {nb::steal(found).attr(name)};
}

/// Names in files need not be UTF-8.
inline nb::str text_of(std::string_view text) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

inline Typed<"list[str]"> texts_of(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(text_of(text));
  return {list};
}

/// As `str(value)`, with a file name's own bytes.
inline std::string string_from(nb::handle value) {
  const auto bytes = nb::cast<nb::bytes>(nb::str(value).attr("encode")("utf-8", "surrogateescape"));
  return {bytes.c_str(), bytes.size()};
}

}  // namespace wayfield::python
