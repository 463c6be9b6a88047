#pragma once

#include <future>
#include <map>
#include <mutex>
#include <optional>
#include <thread>

#include "python_child.hpp"
#include "run_order.hpp"

namespace wayfield::cli {

/// Dask's workers, reached through python/wayfield/sweep. Several threads may share one.
class Cluster {
 public:
  /// Connects to `scheduler` or, if that is empty, starts a local cluster of `threads`. Throws
  /// Abandoned, also for a worker with another version of this program.
  Cluster(const std::string& scheduler, std::size_t threads);
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  ~Cluster();

  /// How many runs its workers could make at once when it was reached.
  std::size_t threads() const { return threads_; }

  /// Waits for a worker to make the run, and returns the run's files. Throws InputError if this run
  /// fails, and Abandoned if the cluster does.
  FileSet drive(RunOrder order, bool with_report);

 private:
  using Reply = std::vector<std::string>;

  void hand_out_replies();

  PythonChild child_;
  std::size_t threads_ = 0;
  std::mutex sending_;
  std::mutex mutex_;  ///< Guards the next three.
  std::size_t orders_ = 0;
  std::map<std::string, std::promise<Reply>> waiting_;  ///< By the order's number.
  std::exception_ptr loss_;
  std::jthread reader_;
};

}  // namespace wayfield::cli
