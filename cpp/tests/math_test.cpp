#include <cmath>
#include <complex>
#include <vector>

#include "call.hpp"
#include "check.hpp"
#include "math/autocovariance.hpp"
#include "math/single.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

TEST(logarithm) {
  for (int step = -70000; step <= 70000; ++step) {
    const double value = std::exp(step / 100.0);
    expect(std::abs(vector_log(value) - std::log(value)) < 3e-13, "the logarithm");
  }
}

TEST(rough_functions) {
  for (int step = -5000; step <= 5000; ++step) {
    const float x = static_cast<float>(step) / 100;
    expect_near(single_exp(x) / std::exp(double{x}), 1, 3e-7, "the exponential");
    expect_near(single_log(std::exp(x)), x, 1e-5, "the logarithm");
    expect_near(1 / (1 + single_exp(-normal_log_odds(x))), normal_cdf(x), 2e-4, "the probability");
    const double positive = std::exp(step / 500.0);
    expect_near(rough_log_gamma(positive + 1) - rough_log_gamma(positive), step / 500.0, 1e-6,
                "a step of log gamma");
  }
  expect_near(rough_log_gamma(0.5), std::log(pi) / 2, 1e-6, "log gamma");
}

/// The series in one lane, and nothing in the others.
std::vector<float> in_lane(const std::vector<double>& series, std::size_t lane) {
  std::vector<float> values(series.size() * Autocovariance::lanes);
  for (std::size_t t = 0; t < series.size(); ++t)
    values[t * Autocovariance::lanes + lane] = static_cast<float>(series[t]);
  return values;
}

TEST(autocovariance_is_the_sum_of_lagged_products) {
  const Call call;
  Autocovariance transform(37);
  for (const unsigned n : {37U, 1U, 2U, 3U, 16U}) {
    const std::vector<double> series = normal_values(n, n);
    const float* products = transform.products(in_lane(series, 2).data(), n);
    for (std::size_t lag = 0; lag < n; ++lag) {
      expect_near(products[lag * Autocovariance::lanes + 2],
                  dot(series.data(), &series[lag], n - lag), 1e-4, "a sum of products");
      expect(products[lag * Autocovariance::lanes + 1] == 0, "nothing in another lane");
    }
  }
}

TEST(periodogram_is_the_squared_transform) {
  const Call call;
  const std::vector<double> series = normal_values(21, 0);
  const std::vector<double> power = Autocovariance(21).periodogram(in_lane(series, 0).data(), 21);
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
