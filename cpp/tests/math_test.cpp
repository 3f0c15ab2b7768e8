#include <cmath>

#include "check.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

TEST(logarithm) {
  for (int step = -70000; step <= 70000; ++step) {
    const double value = std::exp(step / 100.0);
    expect(std::abs(vector_log(value) - std::log(value)) < 3e-13, "the logarithm");
  }
}

}  // namespace
}  // namespace bnpci::detail
