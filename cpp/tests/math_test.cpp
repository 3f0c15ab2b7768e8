#include <cmath>
#include <complex>
#include <vector>

#include "check.hpp"
#include "math/autocovariance.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

TEST(logarithm) {
  for (int step = -70000; step <= 70000; ++step) {
    const double value = std::exp(step / 100.0);
    expect(std::abs(vector_log(value) - std::log(value)) < 3e-13, "the logarithm");
  }
}

TEST(autocovariance_is_the_sum_of_lagged_products) {
  Autocovariance seen;
  std::vector<double> expected(37);
  for (const unsigned n : {1U, 16U, 37U}) {
    const std::vector<double> series = normal_values(n, n);
    std::vector<Autocovariance::Values> values(n);
    for (std::size_t t = 0; t < n; ++t) {
      values[t][5] = static_cast<float>(series[t]);
      for (std::size_t lag = 0; lag <= t; ++lag) expected[lag] += series[t] * series[t - lag];
    }
    seen.add(values.data(), n);
  }
  for (std::size_t lag = 0; lag < expected.size(); ++lag)
    expect_near(seen.products()[lag][5], expected[lag], 1e-4, "a sum of products");
  expect(seen.counts()[10] == 6 + 27, "the products at a lag");
}

TEST(periodogram_is_the_squared_transform) {
  const std::vector<double> series = normal_values(21, 0);
  const std::vector<float> values(series.begin(), series.end());
  const std::vector<double> power = periodogram(values.data(), values.size(), 1);
  for (std::size_t k = 0; k < power.size(); ++k) {
    std::complex<double> sum;
    for (std::size_t t = 0; t < series.size(); ++t) {
      sum += series[t] * std::polar(1.0, pi * static_cast<double>(k * t) /
                                             static_cast<double>(power.size() - 1));
    }
    expect_near(power[k], std::norm(sum), 1e-3, "the power");
  }
}

}  // namespace
}  // namespace bnpci::detail
