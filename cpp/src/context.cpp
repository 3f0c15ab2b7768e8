#include "context.hpp"

#include <future>
#include <system_error>
#include <vector>

namespace bnpci::detail {
namespace {
constexpr std::chrono::milliseconds report_interval{50};
}

Context::Context(const Options& options)
    : on_progress_(options.on_progress), idle_threads_(options.threads - 1) {}

void Context::check() {
  throw_if_failed();
  if (!on_progress_ || std::this_thread::get_id() != caller_) return;
  if (Clock::now() - last_report_ < report_interval) return;
  try {
    on_progress_(finished_);
  } catch (...) {
    callers_use_.resume();
    throw;
  }
  callers_use_.resume();
  last_report_ = Clock::now();
}

void Context::parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next{0};
  const auto run = [&](std::size_t i) {
    try {
      check();
      task(i);
    } catch (...) {
      record_failure();
    }
  };
  const auto help = [&] {
    const Arena::Use use(arena_);
    for (std::size_t i = next++; i < count && !failed_; i = next++) run(i);
    ++idle_threads_;
  };

  std::vector<std::future<void>> helpers;
  for (std::size_t i = next++; i < count && !failed_; i = next++) {
    while (next < count && helpers.size() + 1 < count && claim_thread()) {
      try {
        helpers.push_back(std::async(std::launch::async, help));
      } catch (const std::system_error&) {
        break;  // The system has no thread to give, so this one does the work.
      }
    }
    run(i);
  }

  if (!helpers.empty()) {
    ++idle_threads_;  // Helpers may use this thread's place while it waits.
    for (const auto& helper : helpers) {
      while (helper.wait_for(report_interval) != std::future_status::ready) {
        try {
          check();
        } catch (...) {
          record_failure();
        }
      }
    }
    --idle_threads_;
  }
  throw_if_failed();
}

std::unique_lock<std::mutex> Context::lock(std::mutex& mutex) {
  std::unique_lock lock(mutex, std::defer_lock);
  while (!lock.try_lock()) {
    check();
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
  return lock;
}

bool Context::claim_thread() {
  int idle = idle_threads_;
  while (idle > 0) {
    if (idle_threads_.compare_exchange_weak(idle, idle - 1)) return true;
  }
  return false;
}

void Context::record_failure() {
  const std::scoped_lock lock(failure_mutex_);
  if (!failure_) failure_ = std::current_exception();
  failed_ = true;
}

void Context::throw_if_failed() {
  if (failed_) std::rethrow_exception(failure_);
}

}  // namespace bnpci::detail
