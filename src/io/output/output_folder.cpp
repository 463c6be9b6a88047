#include "io/output/output_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "io/output/ledger.hpp"

namespace wayfield {

FolderLock::FolderLock(const std::filesystem::path& folder, IfTaken if_taken) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw WriteError(folder, error.message());
  descriptor_ = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  const int operation = if_taken == IfTaken::kWait ? LOCK_EX : LOCK_EX | LOCK_NB;
  while (flock(descriptor_, operation) != 0) {
    if (errno == EINTR) continue;
    if (errno != EWOULDBLOCK) return;
    close(descriptor_);
    throw WriteError(folder, "another batch is writing here; choose another --out");
  }
}

FolderLock::~FolderLock() { close(descriptor_); }

OutputFolder::OutputFolder(const std::filesystem::path& folder,
                           const std::vector<std::string>& names, std::vector<std::string> inputs)
    : folder_(folder.empty() ? "." : folder), inputs_(std::move(inputs)), drafts_(folder_) {
  std::error_code absent;
  const std::filesystem::file_status status = std::filesystem::status(folder_, absent);
  if (exists(status) && !is_directory(status)) throw WriteError(folder_, "it is not a folder");
  if (names.empty() || !exists(status)) return;
  const Ledger ledger(folder_);
  for (const std::string& name : names) check_replaceable(ledger, name);
}

bool OutputFolder::is_input(const std::string& name) const {
  return std::ranges::any_of(inputs_, [&](const std::string& input) {
    std::error_code absent;
    return std::filesystem::equivalent(input, folder_ / name, absent);
  });
}

void OutputFolder::check_replaceable(const Ledger& ledger, const std::string& name) const {
  std::error_code absent;
  const std::filesystem::file_status old = std::filesystem::symlink_status(folder_ / name, absent);
  if (!exists(old)) return;
  if (is_directory(old)) throw WriteError(folder_ / name, "a folder has that name");
  // There may be thousands of inputs and of labels, and no label is an input.
  if (!name.ends_with(".labels") && is_input(name))
    throw WriteError(folder_ / name,
                     "it is an input, which the results would overwrite; give another --out");
  if (ledger.owns(name)) return;
  throw WriteError(
      folder_ / name,
      std::string(ledger.lists(name) ? "it has been changed since Wayfield wrote it"
                                     : "a file that no earlier run wrote is in the way") +
          "; move it, or give another --out");
}

void OutputFolder::commit() { commit(FolderLock(folder_, FolderLock::IfTaken::kWait)); }

void OutputFolder::commit(const FolderLock& /*held*/) {
  // Killed half way, it leaves old and new files, so at first the ledger lists both.
  Ledger meanwhile(folder_);
  Ledger after = meanwhile;
  for (const auto& [name, draft] : drafts_.all()) {
    check_replaceable(meanwhile, name);
    replaces_run_ |= name == "summary.json";
    after.forget(name);
  }
  std::vector<std::string> stale;
  for (const std::string& name : after.names()) {
    const bool unwanted =
        (replaces_run_ && is_run_record(name)) || std::ranges::count(removed_, name) > 0;
    if (unwanted && after.owns(name) && !is_input(name)) stale.push_back(name);
  }
  for (const std::string& name : stale) after.forget(name);
  for (const auto& [name, draft] : drafts_.all()) {
    meanwhile.add(name, draft);
    after.add(name, draft);
  }
  drafts_.write(Ledger::kName, after.text());
  write_file(folder_ / Ledger::kName, meanwhile.text());

  std::error_code error;
  for (const std::string& name : stale) {
    std::filesystem::remove(folder_ / name, error);
    if (error) throw WriteError(folder_ / name, error.message());
  }
  drafts_.put_last("summary.json");
  drafts_.put_last(Ledger::kName);
  drafts_.move_into_place();
  if (after.names().empty()) std::filesystem::remove(folder_ / Ledger::kName, error);
  removed_.clear();
  replaces_run_ = false;
}

DraftStream::DraftStream(OutputFolder& out, const std::string& name)
    : path_(out.path_of(name)), stream_(out.draft(name), std::ios::binary) {
  check();
}

void DraftStream::check() const {
  if (!stream_)
    throw WriteError(path_, errno != 0 ? std::generic_category().message(errno) : "it failed");
}

void DraftStream::close() {
  stream_.close();
  check();
}

}  // namespace wayfield
