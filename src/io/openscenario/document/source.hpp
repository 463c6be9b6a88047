#pragma once

#include "io/opendrive/network.hpp"
#include "io/openscenario/document/node.hpp"

namespace wayfield::openscenario {

enum class FileKind { kScenario, kVariation, kCatalog };

/// Refuses a file that is not OpenSCENARIO 1.
FileKind kind_of(const XmlFile& file);

/// The file that `attribute` of `node` names, beside `from`. Refuses one that is not there.
std::filesystem::path file_named(const Node& node, const char* attribute,
                                 const std::filesystem::path& from);

/// All that a scenario is read from, with one set of values for its parameters. It never changes.
struct Source {
  /// Throws InputError, and BrokenConstraint.
  Source(const std::filesystem::path& path, Values values);

  XmlFile file;
  Values assigned;
  std::optional<std::uint64_t> run;  ///< Of the variation that assigned them.
  std::vector<std::unique_ptr<const XmlFile>> catalogs;
  opendrive::Network network;  ///< Without roads, if the scenario names none.
  std::filesystem::path road_path;
  std::vector<std::filesystem::path> paths;  ///< Of all these files, with the scenario's first.
};

}  // namespace wayfield::openscenario
