#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "io/file.hpp"

namespace wayfield {

class Ledger;

/// Keeps other commands from changing a folder. The lock ends with the process, however that ends.
/// On a file system without locks, there is none.
class FolderLock {
 public:
  enum class IfTaken { kWait, kRefuse };

  /// Makes the folder if needed. Throws WriteError.
  FolderLock(const std::filesystem::path& folder, IfTaken if_taken);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int descriptor_ = -1;
};

/// A command's results. The folder's own files do not change until `commit`, and then only those
/// that an earlier run wrote. Every method throws WriteError.
class OutputFolder {
 public:
  /// Refuses at once if a file among `names` is in the way. `inputs` are never replaced or removed.
  explicit OutputFolder(const std::filesystem::path& folder,
                        const std::vector<std::string>& names = {},
                        std::vector<std::string> inputs = {});

  void write(const std::string& name, std::string_view content) { drafts_.write(name, content); }
  /// Where the caller itself is to write the file, before the commit.
  std::filesystem::path draft(const std::string& name) { return drafts_.add(name); }
  /// If an earlier run left it.
  void remove(const std::string& name) { removed_.push_back(name); }
  void remove_run_records() { replaces_run_ = true; }

  /// A new summary.json appears last, and the records of the earlier run go.
  void commit();
  void commit(const FolderLock& held);

  std::string path_of(std::string_view name) const { return (folder_ / name).string(); }
  bool is_input(const std::string& name) const;

 private:
  void check_replaceable(const Ledger& ledger, const std::string& name) const;

  std::filesystem::path folder_;
  std::vector<std::string> inputs_;
  Drafts drafts_;
  std::vector<std::string> removed_;
  bool replaces_run_ = false;
};

/// A file of an `OutputFolder` that is written bit by bit. Every method throws WriteError.
class DraftStream {
 public:
  DraftStream(OutputFolder& out, const std::string& name);

  std::ostream& stream() { return stream_; }
  /// That all so far could be written.
  void check() const;
  /// Before the commit.
  void close();

 private:
  std::string path_;
  std::ofstream stream_;
};

}  // namespace wayfield
