// Threads, memory, progress and cancellation for one call.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "bnpci/options.hpp"
#include "runtime/arena.hpp"
#include "runtime/workers.hpp"

namespace bnpci::detail {

/// While it lives, it is the current context of the thread that made it and of that call's helpers.
/// That is the only way in which it travels, since an allocator can take no argument.
class Context {
 public:
  explicit Context(const Options& options);
  Context(const Context&) = delete;
  Context(Context&&) = delete;
  Context& operator=(const Context&) = delete;
  Context& operator=(Context&&) = delete;
  ~Context();

  /// The call that this thread is working for, or else `std::logic_error`.
  static Context& current();
  Arena& arena() { return arena_; }

  /// Runs task(0) .. task(count - 1), on idle threads too. Calls may nest. Each task writes its
  /// own output, which is why answers do not depend on the thread count.
  void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

  /// Reports progress when due, and throws if any thread of the call has failed.
  void check();

  /// Waits for a mutex that may be held for long, and meanwhile calls `check`.
  std::unique_lock<std::mutex> lock(std::mutex& mutex);

  void finish_test() { ++finished_; }

 private:
  using Clock = std::chrono::steady_clock;

  /// Runs `work` and records what it throws. Returns whether the call goes on.
  template <class Work>
  bool attempt(const Work& work);
  void throw_if_failed();

  Context* outer_;  // whose progress callback made this call, if any
  Arena arena_;
  const std::function<void(std::size_t)>& on_progress_;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point last_report_ = Clock::now();
  std::atomic<std::size_t> finished_{0};
  std::atomic<bool> failed_{false};
  std::mutex failure_mutex_;
  std::exception_ptr failure_;
  Workers workers_;
};

}  // namespace bnpci::detail
