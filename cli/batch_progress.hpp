#pragma once

#include <map>
#include <mutex>
#include <set>
#include <string>

#include "base/stopwatch.hpp"
#include "report/batch_results.hpp"

namespace wayfield::cli {

/// Tells of runs as they end: a line for each failure, and a bar if standard error is a terminal.
class BatchProgress {
 public:
  explicit BatchProgress(std::size_t total);

  /// May be called from any thread.
  void add(const BatchRow& row, bool reused);

  /// Removes the bar, prints the totals and the warnings, and returns the exit status.
  int finish();

 private:
  void draw_bar();
  void erase_bar() const;

  std::mutex mutex_;
  bool has_bar_;
  std::size_t total_;
  std::size_t done_ = 0;
  std::size_t reused_ = 0;
  std::map<std::string, std::size_t> outcomes_;
  std::set<std::string> errors_;
  std::set<std::string> profiles_;
  std::set<std::string> warned_;  ///< Inputs.
  std::vector<std::string> warnings_;
  Stopwatch watch_;
  double seconds_ = 0.0;
};

}  // namespace wayfield::cli
