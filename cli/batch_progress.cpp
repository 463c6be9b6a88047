#include "batch_progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "commands.hpp"
#include "io/run_files.hpp"

namespace wayfield::cli {

BatchProgress::BatchProgress(std::size_t total)
    : has_bar_(isatty(STDERR_FILENO) != 0), total_(total) {
  draw_bar();
}

void BatchProgress::add(const BatchRow& row, bool reused) {
  const std::string outcome = row.outcome();
  const std::scoped_lock lock(mutex_);
  ++done_;
  ++outcomes_[outcome];
  reused_ += reused ? 1 : 0;
  erase_bar();
  if (row.error.empty()) {
    if (outcome != "goal") fmt::print("{}: {}\n", row.folder, outcome);
    if (std::string profile = profile_text(row.summary); !profile.empty())
      profiles_.insert(std::move(profile));
    // Runs of one input share their warnings.
    if (warned_.insert(row.family.empty() ? row.input : row.family).second) {
      for (const std::string& text : row.warnings()) warnings_.push_back(row.name + ": " + text);
    }
    std::fflush(stdout);
  } else if (errors_.insert(row.error).second) {  // Once, however many seeds meet it.
    fmt::print(stderr, "wayfield: {}\n", row.error);
  }
  draw_bar();
}

int BatchProgress::finish() {
  erase_bar();
  const std::size_t goals = outcomes_["goal"];
  std::string line = fmt::format("{} of {} runs reached the goal", goals, total_);
  for (const auto& [outcome, count] : outcomes_) {
    if (outcome != "goal") line += fmt::format(", {} {}", count, outcome);
  }
  if (reused_ > 0) line += fmt::format(" ({} kept from an earlier batch)", reused_);
  fmt::print("{}\n", line);
  for (const std::string& profile : profiles_) fmt::print("  profile   {}\n", profile);
  std::ranges::sort(warnings_);
  for (const std::string& text : warnings_) fmt::print("  {}\n", text);
  if (!errors_.empty()) return kBadInput;
  return goals == total_ ? kDone : kFellShort;
}

void BatchProgress::draw_bar() {
  if (!has_bar_) return;
  constexpr std::size_t kWidth = 24;
  seconds_ += watch_.lap_ms() / 1000.0;
  const std::size_t filled = kWidth * done_ / total_;
  std::string line =
      fmt::format("[{}{}] {}/{}, {} failed", std::string(filled, '#'),
                  std::string(kWidth - filled, '.'), done_, total_, done_ - outcomes_["goal"]);
  if (done_ > reused_) {
    const long left = std::lround(seconds_ * (total_ - done_) / (done_ - reused_));
    line += fmt::format(", {}:{:02} left", left / 60, left % 60);
  }
  fmt::print(stderr, "{}", line);
}

void BatchProgress::erase_bar() const {
  if (has_bar_) fmt::print(stderr, "\r\x1b[K");
}

}  // namespace wayfield::cli
