// The threads of one call.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace bnpci::detail {

/// Helpers start when first needed and stay until the call ends: a new thread can wait
/// milliseconds for a core of its own, while a sleeping one wakes at once.
class Workers {
 public:
  static constexpr std::chrono::milliseconds poll_interval{50};

  /// `threads` counts the caller's.
  explicit Workers(int threads);
  Workers(const Workers&) = delete;
  Workers(Workers&&) = delete;
  Workers& operator=(const Workers&) = delete;
  Workers& operator=(Workers&&) = delete;
  ~Workers();

  /// Runs task(0) .. task(count - 1) on this thread and on idle ones, and gives up the rest when
  /// one returns false. Calls `poll` now and then while it waits. Calls may nest. Neither function
  /// may throw.
  void run(std::size_t count, const std::function<bool(std::size_t)>& task,
           const std::function<void()>& poll);

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct Job {
    void drain();

    const std::function<bool(std::size_t)>& task;
    std::size_t count;
    std::atomic<std::size_t> next{0};
    int helpers = 0;
  };

  void hire(std::size_t wanted, Lock& lock);
  void serve();
  /// Works on the oldest job with tasks left, among those newer than `after`, if there is one.
  bool help(const Job* after, Lock& lock);

  std::size_t most_helpers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Job*> jobs_;  // oldest first
  std::vector<std::thread> helpers_;
  std::size_t started_ = 0;
  std::size_t idle_ = 0;
  bool closing_ = false;
};

}  // namespace bnpci::detail
