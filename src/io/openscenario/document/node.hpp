#pragma once

#include <map>
#include <memory>
#include <optional>
#include <unordered_set>
#include <vector>

#include "io/xml_file.hpp"

namespace wayfield::openscenario {

/// Parameters or variables by name, as text.
using Values = std::map<std::string, std::string, std::less<>>;

/// A parameter's value breaks its constraints.
struct BrokenConstraint : InputError {
  explicit BrokenConstraint(const InputError& error) : InputError(error) {}
};

/// What has been read of some files, so that the rest can be refused.
struct Reading {
  std::unordered_set<const void*> seen;
  std::size_t work = 0;  ///< Grows with all that is read or made, to bound what references make.
};

/// An element, with the parameters that hold in it. Its attributes come with parameters and
/// expressions resolved. Every method throws InputError, naming the file and the line.
class Node {
 public:
  Node() = default;
  /// The root. The arguments outlive all nodes.
  Node(const XmlFile& file, Reading& reading);

  explicit operator bool() const { return !xml_.empty(); }
  std::string_view name() const { return xml_.name(); }
  /// The same for the same element.
  const void* identity() const { return xml_.internal_object(); }

  /// Empty if there is none.
  Node find(const char* name) const;
  Node child(const char* name) const;
  /// All of them, if `name` is null.
  std::vector<Node> children(const char* name = nullptr) const;
  /// The child of an element that holds one of several kinds.
  Node choice() const;

  bool has(const char* attribute) const { return !xml_.attribute(attribute).empty(); }
  std::string text(const char* attribute) const;
  std::string text(const char* attribute, std::string_view fallback) const;
  /// The name of a parameter or variable, which version 1.0 may write with a "$".
  std::string key(const char* attribute) const;
  double number(const char* attribute, Interval range = limits::kCoordinates) const;
  double number_or(const char* attribute, double fallback,
                   Interval range = limits::kCoordinates) const;
  int whole(const char* attribute) const;
  bool flag(const char* attribute) const;
  /// The index of the attribute's value among `words`. Without a `fallback` it must be there.
  int pick(const char* attribute, std::initializer_list<std::string_view> words,
           std::optional<int> fallback = {}) const;

  /// This node, with the parameters that it declares; `assigned` replaces their values. Throws
  /// BrokenConstraint.
  Node declared(const Values& assigned = {}) const;
  /// This node, seeing the parameters of `other`.
  Node within(const Node& other) const;
  /// Those that were declared last.
  const Values& parameters() const;

  /// Takes all of the element, or an attribute, as read: for what has no bearing on a drive.
  void pass_over() const;
  void pass_over(const char* attribute) const;
  /// Refuses the first element or attribute in this one that was not read.
  void refuse_unread() const;
  /// Counts `amount` more of what the files expand to, and refuses too much.
  void spend(std::size_t amount) const;

  InputError error(std::string_view cause) const { return file_->error(xml_, cause); }
  InputError unsupported() const;

 private:
  struct Scope {
    std::shared_ptr<const Scope> outer;
    Values values;
  };

  Node at(pugi::xml_node xml) const;
  const std::string& parameter(std::string_view name) const;
  std::string computed(std::string_view expression) const;

  const XmlFile* file_ = nullptr;
  Reading* reading_ = nullptr;
  pugi::xml_node xml_;
  std::shared_ptr<const Scope> scope_;
};

}  // namespace wayfield::openscenario
