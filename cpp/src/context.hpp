// Threads, memory, progress and cancellation for one call.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "arena.hpp"
#include "bnpci/options.hpp"
#include "workers.hpp"

namespace bnpci::detail {

/// Work on fewer rows than this is not worth a thread or a look at the clock.
inline constexpr std::size_t large_rows = 16384;
/// Rows that make one task.
inline constexpr std::size_t block_rows = 4 * large_rows;

class Context {
 public:
  explicit Context(const Options& options);
  Context(const Context&) = delete;
  Context(Context&&) = delete;
  Context& operator=(const Context&) = delete;
  Context& operator=(Context&&) = delete;
  ~Context();

  /// The call that this thread is working for, which buffers and long loops rely on.
  static Context& current();
  Arena& arena() { return arena_; }

  /// Runs task(0) .. task(count - 1), on idle threads too. Calls may nest. Each task writes its
  /// own output, which is why answers do not depend on the thread count.
  void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

  /// As `parallel_for`, but on this thread alone if the tasks cover few rows in all.
  template <class Task>
  void for_each(std::size_t count, std::size_t rows, const Task& task) {
    if (rows >= large_rows) {
      parallel_for(count, task);
    } else {
      for (std::size_t i = 0; i < count; ++i) task(i);
    }
  }

  /// Runs two tasks, side by side if they cover many rows.
  template <class First, class Second>
  void both(std::size_t rows, const First& first, const Second& second) {
    for_each(2, rows, [&](std::size_t i) { i == 0 ? first() : second(); });
  }

  static std::size_t blocks(std::size_t rows) { return (rows + block_rows - 1) / block_rows; }

  /// Runs task(begin, end) over blocks of rows.
  template <class Task>
  void for_blocks(std::size_t rows, const Task& task) {
    for_each(blocks(rows), rows,
             [&](std::size_t i) { task(i * block_rows, std::min((i + 1) * block_rows, rows)); });
  }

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
