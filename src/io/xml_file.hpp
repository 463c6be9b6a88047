#pragma once

#include <cstdint>
#include <filesystem>
#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "io/limits.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {

/// A parsed XML file that can say where in it something is wrong. Every method throws InputError.
class XmlFile {
 public:
  /// One that ends in `.gz` is unpacked.
  explicit XmlFile(const std::filesystem::path& path);

  pugi::xml_node root() const { return document_.document_element(); }

  /// "file:line: cause".
  InputError error(pugi::xml_node node, std::string_view cause) const;

  pugi::xml_node child(pugi::xml_node parent, const char* name) const;
  /// The number that is the text of `node`, or of its child `name`.
  double number(pugi::xml_node node) const;
  double number(pugi::xml_node parent, const char* name) const {
    return number(child(parent, name));
  }
  /// Refuses a number outside `range`.
  double number(pugi::xml_node parent, const char* name, Interval range) const;
  /// Refuses more than `most` of `what`.
  void check_count(pugi::xml_node node, std::size_t count, std::size_t most,
                   const char* what) const;
  double number_attribute(pugi::xml_node node, const char* name) const;
  std::int64_t integer_attribute(pugi::xml_node node, const char* name) const;

 private:
  void check_structure() const;
  InputError error_at(std::ptrdiff_t offset, std::string_view cause) const;

  std::string name_;
  std::string text_;
  pugi::xml_document document_;
};

}  // namespace wayfield
