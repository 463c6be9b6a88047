#include "batch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <limits>
#include <optional>
#include <thread>

#include "batch_inputs.hpp"
#include "batch_progress.hpp"
#include "batch_runner.hpp"
#include "batch_variations.hpp"
#include "io/output/output_folder.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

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
  const std::vector<BatchInput> inputs = with_variations(
      find_batch_inputs(arguments.inputs), arguments.sample, arguments.seed, kMostRuns);
  const int seeds = std::max(arguments.seeds, 1);
  if (inputs.size() * runners.size() * seeds > kMostRuns)
    throw InputError(fmt::format("inputs, settings and seeds make more than {} runs", kMostRuns));
  BatchPlan plan;
  for (const BatchInput& input : inputs) {
    for (const BatchRunner& runner : runners) {
      const Variant& variant = runner.variant();
      for (int seed = arguments.seed; seed < arguments.seed + seeds; ++seed) {
        BatchRow row{input.name, input.source, input.name, seed};
        row.error = input.refusal;
        if (input.is_test) row.family = input.name;
        if (!input.run.empty()) {
          row.name += '#' + input.run;
          row.folder += '/' + input.run;
        }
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
  OutputFolder out(arguments.out, {"results.csv", "report.html"},
                   arguments.settings.files_with(arguments.inputs));
  std::size_t jobs =
      arguments.jobs > 0 ? arguments.jobs : std::max(std::thread::hardware_concurrency(), 1U);
  std::optional<Cluster> cluster;
  if (arguments.on_dask) {
    cluster.emplace(arguments.scheduler, jobs);
    if (arguments.jobs == 0) jobs = runs_in_flight(*cluster);
  }

  const FolderLock lock(arguments.out, FolderLock::IfTaken::kRefuse);
  for (std::size_t i = 0; i < plan.rows.size(); ++i) plan.runners[i]->check_folder(plan.rows[i]);

  BatchProgress progress(plan.rows.size());
  complete_in_parallel(plan, jobs, cluster ? &*cluster : nullptr, progress);
  out.write("results.csv", results_csv(plan.rows));
  out.write("report.html", batch_overview(plan.rows));
  for (std::size_t i = 0; i < plan.rows.size(); ++i) plan.runners[i]->publish(plan.rows[i]);
  out.commit(lock);
  std::error_code absent;
  std::filesystem::remove_all(runners.front().waiting_room(), absent);
  const int status = progress.finish();
  fmt::print("  table     {}\n  overview  {}\n", out.path_of("results.csv"),
             out.path_of("report.html"));
  return status;
}

}  // namespace wayfield::cli
