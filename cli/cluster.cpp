#include "cluster.hpp"

#include <fmt/core.h>

#include <utility>

#include "wayfield/base/error.hpp"

// The child first sends [threads]. Then each order, [number, count, arguments..., files...], gets a
// reply, [number, error, files...], in any order. A file is its name and then its bytes.
namespace wayfield::cli {
namespace {

std::vector<std::string> cluster_arguments(const std::string& scheduler, std::size_t threads) {
  if (!scheduler.empty()) return {"--expect=" WAYFIELD_VERSION, "--scheduler=" + scheduler};
  return {"--expect=" WAYFIELD_VERSION, fmt::format("--threads={}", threads)};
}

/// Why a child that has closed its socket did so.
std::exception_ptr end_of(PythonChild& child) {
  try {
    child.join();
  } catch (const Abandoned&) {
    return std::current_exception();
  }
  return std::make_exception_ptr(Abandoned("the connection to Dask has ended"));
}

}  // namespace

Cluster::Cluster(const std::string& scheduler, std::size_t threads)
    : child_("wayfield.sweep", cluster_arguments(scheduler, threads)) {
  const std::optional<Reply> greeting = child_.receive();
  if (!greeting) std::rethrow_exception(end_of(child_));
  threads_ = std::stoul(greeting->at(0));
  reader_ = std::jthread([this] { hand_out_replies(); });
}

Cluster::~Cluster() { child_.hang_up(); }

void Cluster::hand_out_replies() {
  while (std::optional<Reply> reply = child_.receive()) {
    const std::scoped_lock lock(mutex_);
    if (auto order = waiting_.extract(reply->front())) order.mapped().set_value(std::move(*reply));
  }
  const std::scoped_lock lock(mutex_);
  loss_ = end_of(child_);
  for (auto& [number, promise] : waiting_) promise.set_exception(loss_);
}

FileSet Cluster::drive(RunOrder order, bool with_report) {
  FileSet inputs = order.pack();
  std::vector<std::string> parts = order.arguments();
  parts.emplace_back(with_report ? "--reports" : "--no-reports");
  parts.insert(parts.begin(), {"", std::to_string(parts.size())});
  for (auto& [name, bytes] : inputs) {
    parts.push_back(name);
    parts.push_back(std::move(bytes));
  }

  std::future<Reply> answer;
  {
    const std::scoped_lock lock(mutex_);
    if (loss_) std::rethrow_exception(loss_);
    parts[0] = std::to_string(orders_++);
    answer = waiting_[parts[0]].get_future();
  }
  {
    const std::scoped_lock lock(sending_);
    child_.send(std::exchange(parts, {}));
  }

  Reply reply = answer.get();
  if (!reply.at(1).empty()) throw InputError(reply[1]);
  FileSet results;
  for (std::size_t i = 2; i + 1 < reply.size(); i += 2) results[reply[i]] = std::move(reply[i + 1]);
  return results;
}

}  // namespace wayfield::cli
