#include "batch.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <limits>
#include <thread>

#include "batch_inputs.hpp"
#include "batch_progress.hpp"
#include "batch_runner.hpp"
#include "io/file.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

/// Makes the folder and keeps other batches out of it. The lock ends with the process, however
/// that ends. On a file system without locks, there is none.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) throw InputError(folder.string() + ": cannot make the folder: " + error.message());
    descriptor_ = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(descriptor_);
      throw InputError(folder.string() + ": another batch is writing here; choose another --out");
    }
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() { close(descriptor_); }

 private:
  int descriptor_ = -1;
};

std::vector<BatchRow> planned_rows(const BatchArguments& arguments) {
  if (arguments.seed > std::numeric_limits<int>::max() - arguments.seeds) {
    throw InputError("--seed: too large to count --seeds up from");
  }
  std::vector<BatchRow> rows;
  for (const BatchInput& input : find_batch_inputs(arguments.inputs, arguments.out)) {
    if (arguments.seeds == 0)
      rows.push_back({input.name, input.source, input.name, arguments.seed});
    for (int seed = arguments.seed; seed < arguments.seed + arguments.seeds; ++seed) {
      rows.push_back({input.name, input.source, fmt::format("{}/{}", input.name, seed), seed});
    }
  }
  return rows;
}

void complete_in_parallel(std::span<BatchRow> rows, std::size_t jobs, const BatchRunner& runner,
                          BatchProgress& progress) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < rows.size(); i = next++) {
      const bool reused = runner.complete(rows[i]);
      progress.add(rows[i], reused);
    }
  };
  std::vector<std::jthread> others;
  while (others.size() + 1 < std::min(jobs, rows.size())) others.emplace_back(work);
  work();
}

}  // namespace

int batch(const BatchArguments& arguments) {
  const BatchRunner runner(arguments);
  std::vector<BatchRow> rows = planned_rows(arguments);
  const std::filesystem::path table = std::filesystem::path(arguments.out) / "results.csv";
  const std::filesystem::path overview = std::filesystem::path(arguments.out) / "report.html";
  const FolderLock lock(arguments.out);
  // After an interruption, an earlier batch's table would describe runs that have been replaced.
  std::error_code absent;
  std::filesystem::remove(table, absent);
  std::filesystem::remove(overview, absent);

  BatchProgress progress(rows.size());
  const std::size_t jobs =
      arguments.jobs > 0 ? arguments.jobs : std::thread::hardware_concurrency();
  complete_in_parallel(rows, jobs, runner, progress);
  const int status = progress.finish();
  write_file(table, results_csv(rows));
  write_file(overview, batch_overview(rows));
  fmt::print("  table     {}\n  overview  {}\n", table.string(), overview.string());
  return status;
}

}  // namespace wayfield::cli
