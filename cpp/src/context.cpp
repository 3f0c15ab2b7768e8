#include "context.hpp"

namespace bnpci::detail {

namespace {

Context*& this_threads_context() {
  thread_local Context* context = nullptr;
  return context;
}

}  // namespace

Context::Context(const Options& options)
    : on_progress_(options.on_progress), workers_(options.threads) {
  this_threads_context() = this;
}

Context::~Context() { this_threads_context() = nullptr; }

Context& Context::current() { return *this_threads_context(); }

void Context::check() {
  throw_if_failed();
  if (!on_progress_ || std::this_thread::get_id() != caller_) return;
  if (Clock::now() - last_report_ < Workers::poll_interval) return;
  // The callback may make calls of its own.
  try {
    on_progress_(finished_);
  } catch (...) {
    this_threads_context() = this;
    throw;
  }
  this_threads_context() = this;
  last_report_ = Clock::now();
}

template <class Work>
bool Context::attempt(const Work& work) {
  try {
    work();
  } catch (...) {
    const std::scoped_lock lock(failure_mutex_);
    if (!failure_) failure_ = std::current_exception();
    failed_ = true;
  }
  return !failed_;
}

void Context::parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const auto run = [&](std::size_t i) {
    this_threads_context() = this;
    return attempt([&] {
      check();
      task(i);
    });
  };
  workers_.run(count, run, [&] { attempt([&] { check(); }); });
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

void Context::throw_if_failed() {
  if (failed_) std::rethrow_exception(failure_);
}

}  // namespace bnpci::detail
