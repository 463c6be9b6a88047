#include "io/openscenario/document/source.hpp"

#include <fmt/core.h>

#include <set>

#include "base/text.hpp"

namespace wayfield::openscenario {
namespace {

namespace fs = std::filesystem;

fs::path path_named(const Node& node, const char* attribute, const fs::path& from) {
  return from.parent_path() / replaced(node.text(attribute), "\\", "/");
}

/// Files often list folders that they take nothing from, so a missing one is no error.
void list_catalogs(const Node& directory, const fs::path& from, std::set<fs::path>& paths) {
  std::error_code error;
  for (fs::directory_iterator entry(path_named(directory, "path", from), error), end;
       !error && entry != end; entry.increment(error)) {
    std::error_code unknown;
    if (lower_case(entry->path().extension().string()) == ".xosc" &&
        !entry->path().filename().string().starts_with('.') && entry->is_regular_file(unknown))
      paths.insert(entry->path());
    if (paths.size() > limits::kListItems)
      throw directory.error(fmt::format("more than {} catalogue files", limits::kListItems));
  }
}

}  // namespace

FileKind kind_of(const XmlFile& file) {
  const pugi::xml_node root = file.root();
  if (std::string_view(root.name()) != "OpenSCENARIO")
    throw file.error(root, fmt::format("the root is <{}>, not <OpenSCENARIO>", root.name()));
  const pugi::xml_node header = file.child(root, "FileHeader");
  if (file.integer_attribute(header, "revMajor") != 1)
    throw file.error(header, "only version 1 of OpenSCENARIO XML is read");
  if (!root.child("Catalog").empty()) return FileKind::kCatalog;
  return root.child("ParameterValueDistribution").empty() ? FileKind::kScenario
                                                          : FileKind::kVariation;
}

fs::path file_named(const Node& node, const char* attribute, const fs::path& from) {
  fs::path path = path_named(node, attribute, from);
  std::error_code unknown;
  if (fs::is_regular_file(path, unknown)) return path;
  throw node.error(fmt::format("<{}> names {}, which is no file", node.name(), path.string()));
}

Source::Source(const fs::path& path, Values values)
    : file(path), assigned(std::move(values)), paths{path} {
  if (const FileKind kind = kind_of(file); kind != FileKind::kScenario) {
    throw file.error(file.root(), kind == FileKind::kCatalog ? "a catalogue, and not a scenario"
                                                             : "a variation, and not a scenario");
  }
  Reading reading;
  const Node root = Node(file, reading).declared(assigned);
  std::set<fs::path> listed;
  for (const Node& location : root.find("CatalogLocations").children())
    list_catalogs(location.child("Directory"), path, listed);
  for (const fs::path& each : listed) {
    auto catalog = std::make_unique<const XmlFile>(each);
    if (kind_of(*catalog) != FileKind::kCatalog) continue;
    catalogs.push_back(std::move(catalog));
    paths.push_back(each);
  }
  if (const Node logic = root.find("RoadNetwork").find("LogicFile")) {
    road_path = paths.emplace_back(file_named(logic, "filepath", path));
    network = opendrive::read_network(road_path);
  }
}

}  // namespace wayfield::openscenario
