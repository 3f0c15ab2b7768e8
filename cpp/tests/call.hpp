#pragma once

#include "runtime/context.hpp"

namespace bnpci::detail {

/// What the public functions set up, for tests of the parts below them.
class Call {
 public:
  explicit Call(int threads = 1) : options_{Adaptive{}, 0.5, NanPolicy::raise, threads, {}} {}

 private:
  Options options_;
  Context context_{options_};
};

}  // namespace bnpci::detail
