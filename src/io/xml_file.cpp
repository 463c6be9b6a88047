#include "io/xml_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/gzip.hpp"

namespace wayfield {
namespace {

/// Larger ones are placeholders, and overflow when squared.
constexpr double kLargestXmlNumber = 1e12;

/// The first node that lies `levels` below this one.
pugi::xml_node first_below(pugi::xml_node node, std::size_t levels) {
  if (levels == 0) return node;
  for (pugi::xml_node child = node.first_child(); !child.empty(); child = child.next_sibling()) {
    if (const pugi::xml_node found = first_below(child, levels - 1)) return found;
  }
  return {};
}

std::string text_of(const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) != ".gz") return read_text(path);
  constexpr std::size_t kMostBytes = limits::kTextMegabytes << 20U;
  Unpacked file = read_unpacked(path, kMostBytes + 1);
  if (file.cut_off) throw file_error(path.string(), "its gzip data is cut off");
  if (file.bytes.size() > kMostBytes)
    throw file_error(path.string(),
                     fmt::format("unpacks to more than {} MB", limits::kTextMegabytes));
  return decode_text(std::move(file.bytes), path.string());
}

}  // namespace

XmlFile::XmlFile(const std::filesystem::path& path)
    : name_(path.string()), text_(with_plain_signs(text_of(path))) {
  const pugi::xml_parse_result result = document_.load_buffer(
      text_.data(), text_.size(),
      pugi::parse_default | pugi::parse_trim_pcdata | pugi::parse_embed_pcdata,
      pugi::encoding_utf8);
  if (!result)
    throw error_at(result.offset, fmt::format("not well-formed XML: {}", result.description()));
  check_structure();
}

void XmlFile::check_structure() const {
  for (pugi::xml_node other = root().next_sibling(); !other.empty(); other = other.next_sibling()) {
    if (other.type() == pugi::node_element)
      throw error(other, "a second XML document; give one to a file");
  }
  if (const pugi::xml_node node = first_below(root(), limits::kNesting))
    throw error(node, fmt::format("nested too deeply: more than {} levels", limits::kNesting));
}

InputError XmlFile::error_at(std::ptrdiff_t offset, std::string_view cause) const {
  const auto end = text_.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
  return file_error(name_, 1 + std::count(text_.begin(), end, '\n'), cause);
}

InputError XmlFile::error(pugi::xml_node node, std::string_view cause) const {
  return error_at(node.offset_debug(), cause);
}

pugi::xml_node XmlFile::child(pugi::xml_node parent, const char* name) const {
  const pugi::xml_node found = parent.child(name);
  if (!found) throw error(parent, fmt::format("<{}> has no <{}>", parent.name(), name));
  return found;
}

double XmlFile::number(pugi::xml_node node) const {
  const std::optional<double> value = parse_number(node.text().get());
  if (!value)
    throw error(node, fmt::format("<{}> is '{}', not a number", node.name(), node.text().get()));
  return std::clamp(*value, -kLargestXmlNumber, kLargestXmlNumber);
}

double XmlFile::number(pugi::xml_node parent, const char* name, Interval range) const {
  const double value = number(parent, name);
  if (range.contains(value)) return value;
  const pugi::xml_node node = parent.child(name);
  throw error(node, fmt::format("<{}> is {}, outside {} to {}", name, node.text().get(), range.low,
                                range.high));
}

void XmlFile::check_count(pugi::xml_node node, std::size_t count, std::size_t most,
                          const char* what) const {
  if (count > most) throw error(node, fmt::format("more than {} {}", most, what));
}

double XmlFile::number_attribute(pugi::xml_node node, const char* name) const {
  const char* text = node.attribute(name).value();
  const std::optional<double> value = parse_number(text);
  if (!value)
    throw error(node, fmt::format("{} of <{}> is '{}', not a number", name, node.name(), text));
  return *value;
}

std::int64_t XmlFile::integer_attribute(pugi::xml_node node, const char* name) const {
  const std::string_view text = trimmed(node.attribute(name).value());
  std::int64_t value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (failure != std::errc() || end != text.data() + text.size()) {
    throw error(node,
                fmt::format("{} of <{}> is '{}', not a whole number", name, node.name(), text));
  }
  return value;
}

}  // namespace wayfield
