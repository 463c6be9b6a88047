#include "io/openscenario/document/node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "io/openscenario/document/expression.hpp"
#include "io/openscenario/document/rule.hpp"

namespace wayfield::openscenario {
namespace {

constexpr std::size_t kMostWork = 2'000'000;
constexpr std::size_t kLongestValue = 4096;

/// Any one group of constraints will do, and all in it must hold.
bool meets_constraints(const Node& declaration, const std::string& value) {
  const std::vector<Node> groups = declaration.children("ConstraintGroup");
  bool any = groups.empty();
  for (const Node& group : groups) {
    bool all = true;
    for (const Node& constraint : group.children("ValueConstraint"))
      all = Rule(constraint).holds(value) && all;
    any = any || all;
  }
  return any;
}

}  // namespace

Node::Node(const XmlFile& file, Reading& reading)
    : file_(&file), reading_(&reading), xml_(file.root()) {}

Node Node::at(pugi::xml_node xml) const {
  Node node = *this;
  node.xml_ = xml;
  if (xml.empty()) return node;
  reading_->seen.insert(xml.internal_object());
  node.spend(1);
  return node;
}

void Node::spend(std::size_t amount) const {
  reading_->work += amount;
  if (reading_->work > kMostWork)
    throw error(fmt::format("the scenario expands to more than {} parts", kMostWork));
}

Node Node::find(const char* name) const { return at(xml_.child(name)); }

Node Node::child(const char* name) const { return at(file_->child(xml_, name)); }

std::vector<Node> Node::children(const char* name) const {
  std::vector<Node> nodes;
  for (const pugi::xml_node xml : xml_.children()) {
    if (xml.type() == pugi::node_element &&
        (name == nullptr || std::string_view(name) == xml.name()))
      nodes.push_back(at(xml));
  }
  return nodes;
}

Node Node::choice() const {
  const std::vector<Node> all = children();
  if (all.size() != 1)
    throw error(fmt::format("<{}> must hold one element, and holds {}", name(), all.size()));
  return all[0];
}

const std::string& Node::parameter(std::string_view name) const {
  for (const Scope* scope = scope_.get(); scope != nullptr; scope = scope->outer.get()) {
    if (const auto found = scope->values.find(name); found != scope->values.end())
      return found->second;
  }
  throw InputError(fmt::format("no parameter '{}' has been declared", name));
}

std::string Node::computed(std::string_view expression) const {
  const double value = evaluate(expression, [&](std::string_view name) {
    const std::string& given = parameter(name);
    if (given == "true" || given == "false") return given == "true" ? 1.0 : 0.0;
    if (const std::optional<double> number = parse_number(given)) return *number;
    throw InputError(fmt::format("the parameter '{}' is '{}', not a number", name, given));
  });
  return fmt::format("{}", value + 0.0);
}

std::string Node::text(const char* attribute) const {
  if (!has(attribute)) throw error(fmt::format("<{}> has no {}", name(), attribute));
  pass_over(attribute);
  const std::string_view raw = trimmed(xml_.attribute(attribute).value());
  file_->check_count(xml_, raw.size(), kLongestValue, "letters in an attribute");
  spend(raw.size() / 64);
  try {
    if (raw.starts_with("${") && raw.ends_with('}')) return computed(raw.substr(2, raw.size() - 3));
    if (raw.starts_with("-$")) return computed(raw);  // Common before there were expressions.
    return raw.starts_with('$') ? parameter(raw.substr(1)) : std::string(raw);
  } catch (const InputError& cause) {
    throw error(fmt::format("{} of <{}>: {}", attribute, name(), cause.what()));
  }
}

std::string Node::text(const char* attribute, std::string_view fallback) const {
  return has(attribute) ? text(attribute) : std::string(fallback);
}

std::string Node::key(const char* attribute) const {
  if (!has(attribute)) return text(attribute);  // Says that it is missing.
  pass_over(attribute);
  const std::string_view raw = trimmed(xml_.attribute(attribute).value());
  return std::string(raw.substr(raw.starts_with('$') ? 1 : 0));
}

double Node::number(const char* attribute, Interval range) const {
  const std::string given = text(attribute);
  const std::optional<double> value = parse_number(given);
  if (!value) throw error(fmt::format("{} of <{}>: {}", attribute, name(), not_a_number(given)));
  if (range.contains(*value)) return *value;
  throw error(fmt::format("{} of <{}> is {}, outside {} to {}", attribute, name(), given, range.low,
                          range.high));
}

double Node::number_or(const char* attribute, double fallback, Interval range) const {
  return has(attribute) ? number(attribute, range) : fallback;
}

int Node::whole(const char* attribute) const {
  const double value = number(attribute);
  if (value == std::round(value)) return static_cast<int>(value);
  throw error(fmt::format("{} of <{}> is {}, not a whole number", attribute, name(), value));
}

bool Node::flag(const char* attribute) const {
  const std::string given = text(attribute, "false");
  if (const std::optional<bool> value = parse_switch(given)) return *value;
  throw error(fmt::format("{} of <{}> is '{}', not true or false", attribute, name(), given));
}

int Node::pick(const char* attribute, std::initializer_list<std::string_view> words,
               std::optional<int> fallback) const {
  if (fallback && !has(attribute)) return *fallback;
  const std::string given = text(attribute);
  const auto* found = std::ranges::find(words, given);
  if (found != words.end()) return static_cast<int>(found - words.begin());
  throw error(fmt::format("{}=\"{}\" of <{}> is not supported; it may be {}", attribute, given,
                          name(), fmt::join(words, ", ")));
}

Node Node::declared(const Values& assigned) const {
  const auto scope = std::make_shared<Scope>(Scope{scope_, {}});
  Node node = *this;
  node.scope_ = scope;
  const std::vector<Node> declarations =
      node.find("ParameterDeclarations").children("ParameterDeclaration");
  std::vector<std::string> names;
  for (const Node& declaration : declarations) {
    const std::string& each = names.emplace_back(declaration.key("name"));
    const auto given = assigned.find(each);
    declaration.pass_over("value");
    const std::string value = given != assigned.end() ? given->second : declaration.text("value");
    check_type(declaration, "parameterType", value);
    if (!scope->values.emplace(each, value).second)
      throw declaration.error(fmt::format("the parameter '{}' is declared twice", each));
  }
  for (const auto& [each, value] : assigned) {
    if (!scope->values.contains(each))
      throw error(fmt::format("'{}' is given a value, but is not declared in <{}>", each, name()));
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string& value = scope->values[names[i]];
    if (meets_constraints(declarations[i], value)) continue;
    throw BrokenConstraint(declarations[i].error(
        fmt::format("the parameter '{}' is {}, which breaks its constraints", names[i], value)));
  }
  return node;
}

Node Node::within(const Node& other) const {
  Node node = *this;
  node.scope_ = other.scope_;
  return node;
}

const Values& Node::parameters() const { return scope_->values; }

void Node::pass_over(const char* attribute) const {
  reading_->seen.insert(xml_.attribute(attribute).internal_object());
}

void Node::pass_over() const {
  for (const pugi::xml_attribute attribute : xml_.attributes())
    reading_->seen.insert(attribute.internal_object());
  for (const Node& inner : children()) inner.pass_over();
}

void Node::refuse_unread() const {
  for (const pugi::xml_attribute attribute : xml_.attributes()) {
    const std::string_view label = attribute.name();
    if (reading_->seen.contains(attribute.internal_object()) || label == "name" ||
        label.starts_with("xmlns") || label.starts_with("xsi:"))
      continue;
    throw error(fmt::format("{} of <{}> is not supported", label, name()));
  }
  for (const pugi::xml_node xml : xml_.children()) {
    if (xml.type() != pugi::node_element) continue;
    Node inner = *this;
    inner.xml_ = xml;
    if (!reading_->seen.contains(xml.internal_object())) throw inner.unsupported();
    inner.refuse_unread();
  }
}

InputError Node::unsupported() const {
  return error(fmt::format("<{}> in <{}> is not supported", name(), xml_.parent().name()));
}

}  // namespace wayfield::openscenario
