#include "io/xml_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"
#include "io/file.hpp"

namespace wayfield {
namespace {

constexpr double kLargestXmlNumber =
    1e12;  // Larger ones are placeholders, and overflow when squared.

}  // namespace

XmlFile::XmlFile(const std::filesystem::path& path) : name_(path.string()), text_(read_text(path)) {
  const pugi::xml_parse_result result = document_.load_buffer(
      text_.data(), text_.size(),
      pugi::parse_default | pugi::parse_trim_pcdata | pugi::parse_embed_pcdata,
      pugi::encoding_utf8);
  if (!result)
    throw error_at(result.offset, fmt::format("not well-formed XML: {}", result.description()));
}

InputError XmlFile::error_at(std::ptrdiff_t offset, std::string_view cause) const {
  const auto end = text_.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
  return InputError(
      fmt::format("{}:{}: {}", name_, 1 + std::count(text_.begin(), end, '\n'), cause));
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
