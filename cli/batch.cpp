#include "batch.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <limits>
#include <optional>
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

constexpr std::size_t kMostRuns = 1'000'000;
constexpr std::size_t kMostJobs = 1024;

/// The runs, and beside each the runner of its variant.
struct BatchPlan {
  std::vector<BatchRow> rows;
  std::vector<const BatchRunner*> runners;
};

BatchPlan plan_batch(const BatchArguments& arguments, std::span<const BatchRunner> runners) {
  if (arguments.seed > std::numeric_limits<int>::max() - std::max(arguments.seeds, 1)) {
    throw InputError("--seed: too large to count --seeds up from");
  }
  const std::vector<BatchInput> inputs = find_batch_inputs(arguments.inputs, arguments.out);
  const int seeds = std::max(arguments.seeds, 1);
  if (inputs.size() * runners.size() * seeds > kMostRuns)
    throw InputError(fmt::format("inputs, settings and seeds make more than {} runs", kMostRuns));
  BatchPlan plan;
  for (const BatchInput& input : inputs) {
    for (const BatchRunner& runner : runners) {
      const Variant& variant = runner.variant();
      for (int seed = arguments.seed; seed < arguments.seed + seeds; ++seed) {
        BatchRow row{input.name, input.source, input.name, seed};
        if (!variant.folder.empty()) row.folder += '/' + variant.folder;
        if (arguments.seeds > 0) row.folder += '/' + std::to_string(seed);
        row.settings = variant.label;
        plan.rows.push_back(std::move(row));
        plan.runners.push_back(&runner);
      }
    }
  }
  return plan;
}

/// Twice what a cluster can do at once keeps its workers busy while files travel, and lets it grow.
std::size_t runs_in_flight(const Cluster& cluster) {
  return std::clamp<std::size_t>(2 * cluster.threads(), 4, kMostJobs);
}

void complete_in_parallel(BatchPlan& plan, std::size_t jobs, Cluster* cluster,
                          BatchProgress& progress) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    try {
      for (std::size_t i = next++; i < plan.rows.size(); i = next++) {
        const bool reused = plan.runners[i]->complete(plan.rows[i], cluster);
        progress.add(plan.rows[i], reused);
      }
    } catch (...) {
      next = plan.rows.size();
      throw;
    }
  };
  std::vector<std::future<void>> threads;
  while (threads.size() < std::min(jobs, plan.rows.size()))
    threads.push_back(std::async(std::launch::async, work));
  for (std::future<void>& thread : threads) thread.get();
}

}  // namespace

int batch(const BatchArguments& arguments) {
  std::vector<BatchRunner> runners;
  for (Variant& variant : variants_of(arguments))
    runners.emplace_back(arguments, std::move(variant));
  BatchPlan plan = plan_batch(arguments, runners);
  std::size_t jobs =
      arguments.jobs > 0 ? arguments.jobs : std::max(std::thread::hardware_concurrency(), 1U);
  std::optional<Cluster> cluster;
  if (arguments.on_dask) {
    cluster.emplace(arguments.scheduler, jobs);
    if (arguments.jobs == 0) jobs = runs_in_flight(*cluster);
  }

  const std::filesystem::path table = std::filesystem::path(arguments.out) / "results.csv";
  const std::filesystem::path overview = std::filesystem::path(arguments.out) / "report.html";
  const FolderLock lock(arguments.out);
  // After an interruption, an earlier batch's table would describe runs that have been replaced.
  std::error_code absent;
  std::filesystem::remove(table, absent);
  std::filesystem::remove(overview, absent);

  BatchProgress progress(plan.rows.size());
  complete_in_parallel(plan, jobs, cluster ? &*cluster : nullptr, progress);
  const int status = progress.finish();
  write_file(table, results_csv(plan.rows));
  write_file(overview, batch_overview(plan.rows));
  fmt::print("  table     {}\n  overview  {}\n", table.string(), overview.string());
  return status;
}

}  // namespace wayfield::cli
