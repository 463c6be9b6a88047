#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace wayfield {

/// Whether the name is that of a file that describes one run, and means nothing beside the summary
/// of another: a trace, solution, report or recording, or the summary itself.
bool is_run_record(std::string_view name);

/// Of those, the ones that hold its result: not the report or the recording, which only show it.
bool is_run_result(std::string_view name);

/// Which files of a folder Wayfield wrote. It is kept in the folder, as `kName`.
class Ledger {
 public:
  static constexpr const char* kName = ".wayfield-files";
  /// Marks the folder of a batch's run.
  static constexpr const char* kBatchStampName = ".finished";

  /// Throws InputError for one of a newer version.
  explicit Ledger(std::filesystem::path folder);

  std::vector<std::string> names() const;
  bool lists(const std::string& name) const { return marks_.contains(name); }
  /// Whether the file is there as Wayfield left it. A batch answers for its traces, summaries and
  /// solutions whatever they hold: it makes them again when they are damaged.
  bool owns(const std::string& name) const;

  /// The file may from now on also have the content of `file`.
  void add(const std::string& name, const std::filesystem::path& file);
  void forget(const std::string& name) { marks_.erase(name); }
  std::string text() const;

 private:
  void read(const std::filesystem::path& path);
  void recognise_unlisted();

  std::filesystem::path folder_;
  std::multimap<std::string, std::string> marks_;  ///< Size and checksum, by name.
};

}  // namespace wayfield
