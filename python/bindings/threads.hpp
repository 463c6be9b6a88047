#pragma once

// Work runs without the GIL, so each object that has state guards it with a lock of its own.

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

#include <atomic>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>

namespace wayfield::python {

/// Runs `work`, which may ask for the GIL, as any Python code does. An interpreter that is exiting
/// answers that by unwinding the thread, and our destructors would then free Python objects without
/// the GIL. So the thread waits here for the end instead. `work` owns no Python object.
template <class Work>
decltype(auto) unless_exiting(Work work) {
  try {
    return work();
  } catch (const abi::__forced_unwind&) {
    while (true) pause();
  }
}

class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    innermost = outer_;
    restore();
  }

  /// Runs `work` with the GIL again, from within `without_gil` on the same thread.
  /// `PyGILState_Ensure` would do, but it crashes once the interpreter has gone.
  template <class Work>
  static void suspended_for(Work work) noexcept {
    innermost->restore();
    work();
    PyEval_SaveThread();
  }

 private:
  void restore() const {
    unless_exiting([this] { PyEval_RestoreThread(state_); });
  }

  static inline thread_local const ReleasedGil* innermost = nullptr;
  const ReleasedGil* outer_ = std::exchange(innermost, this);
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
