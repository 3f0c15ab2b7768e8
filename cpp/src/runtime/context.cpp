#include "runtime/context.hpp"

#include <stdexcept>
#include <utility>

namespace bnpci::detail {

namespace {

Context*& this_threads_context() {
  thread_local Context* context = nullptr;
  return context;
}

}  // namespace

Context::Context(const Options& options)
    : outer_(std::exchange(this_threads_context(), this)),
      on_progress_(options.on_progress),
      workers_(options.threads) {}

Context::~Context() { this_threads_context() = outer_; }

Context& Context::current() {
  Context* context = this_threads_context();
  if (context == nullptr) throw std::logic_error("bnpci's core was used outside a Context");
  return *context;
}

void Context::check() {
  throw_if_failed();
  if (!on_progress_ || std::this_thread::get_id() != caller_) return;
  if (Clock::now() - last_report_ < Workers::poll_interval) return;
  on_progress_(finished_);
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
