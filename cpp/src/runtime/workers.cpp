#include "runtime/workers.hpp"

#include <algorithm>
#include <system_error>

namespace bnpci::detail {

Workers::Workers(int threads) : most_helpers_(static_cast<std::size_t>(std::max(threads, 1) - 1)) {}

Workers::~Workers() {
  {
    const Lock lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Workers::Job::drain() {
  for (std::size_t i = next++; i < count; i = next++) {
    if (!task(i)) next = count;
  }
}

void Workers::run(std::size_t count, const std::function<bool(std::size_t)>& task,
                  const std::function<void()>& poll) {
  Job job{task, count};
  if (count < 2 || most_helpers_ == 0) return job.drain();
  Lock lock(mutex_);
  hire(count - 1, lock);
  jobs_.push_back(&job);
  lock.unlock();
  changed_.notify_all();
  job.drain();

  lock.lock();
  while (job.helpers > 0) {
    // An older job could be long, and would bury this one on the stack.
    if (!help(&job, lock)) changed_.wait_for(lock, poll_interval);
    lock.unlock();
    poll();
    lock.lock();
  }
  jobs_.erase(std::find(jobs_.begin(), jobs_.end(), &job));
}

void Workers::hire(std::size_t wanted, Lock& lock) {
  for (std::size_t ready = idle_; ready < wanted && helpers_.size() < most_helpers_; ++ready) {
    try {
      helpers_.emplace_back([this] { serve(); });
    } catch (const std::system_error&) {
      break;  // The system has no thread to give, so the others do the work.
    }
  }
  // Sleeping until they start lets the system move one of us to an idle core.
  changed_.wait(lock, [&] { return started_ == helpers_.size(); });
}

void Workers::serve() {
  Lock lock(mutex_);
  ++started_;
  changed_.notify_all();
  while (!closing_) {
    if (help(nullptr, lock)) continue;
    ++idle_;
    changed_.wait(lock);
    --idle_;
  }
}

bool Workers::help(const Job* after, Lock& lock) {
  const auto first = after ? std::find(jobs_.begin(), jobs_.end(), after) : jobs_.begin();
  const auto found =
      std::find_if(first, jobs_.end(), [](const Job* job) { return job->next < job->count; });
  if (found == jobs_.end()) return false;
  Job& job = **found;
  ++job.helpers;
  lock.unlock();
  job.drain();
  lock.lock();
  if (--job.helpers == 0) changed_.notify_all();
  return true;
}

}  // namespace bnpci::detail
