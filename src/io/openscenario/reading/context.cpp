#include "io/openscenario/reading/context.hpp"

#include <fmt/core.h>

namespace wayfield::openscenario {

Context::Context(const Source& source, Stage& stage)
    : source_(source),
      stage_(stage),
      root_(Node(source.file, reading_).declared(source.assigned)) {}

int Context::entity(const Node& node, const char* attribute) {
  const std::string name = node.text(attribute);
  const auto found = std::ranges::find(stage_.entities, name, &Entity::name);
  if (found == stage_.entities.end())
    throw node.error(fmt::format("there is no entity '{}'", name));
  return referred.emplace_back(found - stage_.entities.begin());
}

std::string& Context::value(const Node& node, bool is_variable) const {
  Values& values = is_variable ? stage_.variables : stage_.parameters;
  const std::string name = node.key(is_variable ? "variableRef" : "parameterRef");
  if (const auto found = values.find(name); found != values.end()) return found->second;
  throw node.error(fmt::format("the scenario declares no {} '{}'",
                               is_variable ? "variable" : "parameter", name));
}

Node Context::look_up(const Node& reference) {
  const std::string catalog_name = reference.text("catalogName");
  const std::string entry_name = reference.text("entryName");
  bool has_catalog = false;
  for (const auto& file : source_.catalogs) {
    const Node catalog = Node(*file, reading_).child("Catalog");
    if (catalog.text("name", "") != catalog_name) continue;
    has_catalog = true;
    for (const Node& entry : catalog.children()) {
      if (entry.text("name", "") == entry_name) return entry;
    }
  }
  throw reference.error(
      has_catalog
          ? fmt::format("the catalogue '{}' has no entry '{}'", catalog_name, entry_name)
          : fmt::format("no folder of <CatalogLocations> has a catalogue '{}'", catalog_name));
}

Node Context::open(const Node& node, std::string_view kind) {
  constexpr std::size_t kDeepest = 16;
  const bool is_reference = node.name() == "CatalogReference";
  const Node entry = is_reference ? look_up(node).within(root_) : node;
  if (!kind.empty() && entry.name() != kind) {
    throw is_reference ? node.error(fmt::format("it names a <{}>, not a <{}>", entry.name(), kind))
                       : node.unsupported();
  }
  if (std::ranges::count(open_, entry.identity()) > 0)
    throw node.error(fmt::format("the entry '{}' refers to itself", entry.text("name", "")));
  if (open_.size() == kDeepest)
    throw node.error(fmt::format("references are nested more than {} deep", kDeepest));
  open_.push_back(entry.identity());
  Values assigned;
  for (const Node& each : node.find("ParameterAssignments").children("ParameterAssignment"))
    assigned[each.key("parameterRef")] = each.text("value");
  return entry.declared(assigned);
}

void Context::close(const Node& entry) {
  open_.pop_back();
  entry.refuse_unread();
}

}  // namespace wayfield::openscenario
