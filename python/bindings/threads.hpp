#pragma once

// Work runs without the GIL, so each object that has state guards it with a lock of its own.

#include <Python.h>
#include <unistd.h>

#include <atomic>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace wayfield::python {

/// An interpreter that is exiting unwinds a daemon thread that asks for the GIL, which would abort
/// the process at the next `noexcept`. Such a thread waits here for the end instead.
[[noreturn]] inline void wait_for_exit() {
  while (true) pause();
}

class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      wait_for_exit();
    }
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// `work` touches no Python object.
template <class Work>
decltype(auto) without_gil(Work work) {
  const ReleasedGil released;
  return work();
}

/// A lock for threads that hold the GIL. They wait without it, so the two cannot deadlock.
class Turnstile {
 public:
  void lock() {
    if (holder_ == std::this_thread::get_id())
      throw std::runtime_error("this object is in the middle of another call on the same thread");
    if (!mutex_.try_lock()) without_gil([this] { mutex_.lock(); });
    holder_ = std::this_thread::get_id();
  }

  void unlock() {
    holder_ = std::thread::id();
    mutex_.unlock();
  }

 private:
  std::mutex mutex_;
  std::atomic<std::thread::id> holder_;
};

using Turn = std::lock_guard<Turnstile>;

}  // namespace wayfield::python
