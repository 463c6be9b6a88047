#include <fmt/core.h>

#include <optional>

#include "base/text.hpp"
#include "io/clouds/records.hpp"

namespace wayfield {
namespace {

struct PlyProperty {
  std::string_view name;
  NumberType type;
  std::optional<NumberType> list_length;
};

struct PlyElement {
  std::string name;
  std::size_t count = 0;
  std::vector<PlyProperty> properties;
};

struct PlyHeader {
  std::string format;
  std::vector<PlyElement> elements;
};

NumberType ply_type(const CloudSource& source, std::string_view word, const PlyHeader& header) {
  struct Known {
    std::string_view name;
    std::string_view alias;
    NumberType type;
  };
  static constexpr std::array<Known, 10> kTypes{{
      {"char", "int8", {'i', 1}},
      {"uchar", "uint8", {'u', 1}},
      {"short", "int16", {'i', 2}},
      {"ushort", "uint16", {'u', 2}},
      {"int", "int32", {'i', 4}},
      {"uint", "uint32", {'u', 4}},
      {"long", "int64", {'i', 8}},
      {"ulong", "uint64", {'u', 8}},
      {"float", "float32", {'f', 4}},
      {"double", "float64", {'f', 8}},
  }};
  const std::string name = lower_case(word);
  for (const Known& known : kTypes) {
    if (name != known.name && name != known.alias) continue;
    return {known.type.kind, known.type.size, header.format == "binary_big_endian"};
  }
  throw source.error_at_line("this property has a type that PLY does not define");
}

PlyHeader read_ply_header(CloudSource& source) {
  PlyHeader header;
  while (true) {
    const std::vector<std::string_view>& words = source.next_header_words();
    if (words.empty()) throw source.error("the file is cut off: its PLY header has no end_header");
    const std::string key = lower_case(words[0]);
    if (key == "end_header") break;
    if (key == "format" && words.size() > 1) header.format = lower_case(words[1]);
    if (key == "element") {
      if (words.size() != 3) throw source.error_at_line("an element needs a name and a count");
      header.elements.push_back(
          {lower_case(words[1]), source.count_in(words[2], "an element's count")});
    }
    if (key != "property") continue;
    const bool list = words.size() == 5 && lower_case(words[1]) == "list";
    if (header.elements.empty() || (words.size() != 3 && !list)) {
      throw source.error_at_line("a property follows an element, and has a type and a name");
    }
    header.elements.back().properties.push_back(
        {words.back(), ply_type(source, words[words.size() - 2], header),
         list ? std::optional(ply_type(source, words[2], header)) : std::nullopt});
  }
  if (header.format != "ascii" && header.format != "binary_little_endian" &&
      header.format != "binary_big_endian") {
    throw source.error("its format must be ascii, binary_little_endian or binary_big_endian");
  }
  return header;
}

/// Takes one binary record off the source, and returns the properties that `columns` number.
std::array<double, 4> take_ply_record(CloudSource& source, const PlyElement& element,
                                      const Coordinates& columns = {}) {
  const auto take = [&](double bytes) {
    const char* start = source.rest().data();
    if (!(bytes >= 0.0 && bytes <= source.rest().size()))
      throw source.error("the file is cut off inside its data");
    source.skip(static_cast<std::size_t>(bytes));
    return start;
  };
  std::array<double, 4> values{};
  for (std::size_t i = 0; i < element.properties.size(); ++i) {
    const PlyProperty& property = element.properties[i];
    if (const std::optional<NumberType>& length = property.list_length) {
      take(length->read(take(length->size)) * property.type.size);
      continue;
    }
    const double value = property.type.read(take(property.type.size));
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (columns[k].first == i) values[k] = value;
    }
  }
  return values;
}

void skip_ply_element(CloudSource& source, const PlyElement& element, bool text) {
  for (std::size_t i = 0; i < element.count && !element.properties.empty(); ++i) {
    if (!text) take_ply_record(source, element);
    if (text && source.next_words().empty())
      throw source.error("the file is cut off before its vertices");
  }
}

CloudFile read_ply_vertices(CloudSource& source, const PlyElement& element, bool text) {
  Coordinates columns;
  std::size_t least_bytes = 0;
  bool after_list = false;
  for (std::size_t i = 0; i < element.properties.size(); ++i) {
    const PlyProperty& property = element.properties[i];
    after_list |= property.list_length.has_value();
    if (!property.list_length && !(text && after_list)) note_field(property.name, {i}, columns);
    least_bytes += property.list_length.value_or(property.type).size;
  }
  require_coordinates(source, columns);
  if (text) return read_text_records(source, element.count, element.properties.size(), columns);

  source.expect_records(element.count, least_bytes);
  CloudBuilder builder(element.count);
  for (std::size_t i = 0; i < element.count; ++i) {
    const auto [x, y, z, time] = take_ply_record(source, element, columns);
    builder.add({x, y, z});
    if (columns[3].found) builder.add_time(time);
  }
  return builder.finish();
}

}  // namespace

CloudFile read_ply(CloudSource& source) {
  const PlyHeader header = read_ply_header(source);
  const bool text = header.format == "ascii";
  for (const PlyElement& element : header.elements) {
    if (element.name == "vertex") return read_ply_vertices(source, element, text);
    skip_ply_element(source, element, text);
  }
  throw source.error("the cloud is empty: it has no element 'vertex'");
}

}  // namespace wayfield
