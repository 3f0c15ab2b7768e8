#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <vector>

#include "call.hpp"
#include "check.hpp"
#include "math/autocovariance.hpp"
#include "math/cholesky.hpp"
#include "math/products.hpp"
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

TEST(cholesky_solves_any_band) {
  for (std::size_t shape = 0; shape < 144; ++shape) {
    const std::size_t size = 1 + shape / 12;
    const std::size_t band = 1 + shape % 12;
    Cholesky matrix(size, band);
    std::vector<double> product(size);  // with the vector 0, 1, 2, ...
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = a - std::min(a, band); b <= a; ++b) {
        const double entry = matrix.at(a, b) =
            a == b ? 20 : std::sin(static_cast<double>(a * 7 + b));
        product[a] += entry * static_cast<double>(b);
        if (a != b) product[b] += entry * static_cast<double>(a);
      }
    }
    expect(matrix.factorise(0) == static_cast<double>(size), "every column is kept");
    matrix.forward(product.data());
    matrix.backward(product.data());
    for (std::size_t a = 0; a < size; ++a)
      expect_near(product[a], static_cast<double>(a), 1e-12, "the solution");
  }
}

TEST(weighted_products_of_columns) {
  const Call call;
  constexpr std::size_t columns = 7;
  const auto column = [](std::size_t a) {
    return [a](std::size_t row) { return std::sin(static_cast<double>((a + 1) * row)); };
  };
  const auto weight = [](std::size_t row) { return std::cos(static_cast<double>(row)); };
  for (const std::size_t rows : {1U, 255U, 256U, 601U}) {
    const std::vector<double> sums = weighted_products(columns, rows, column, weight);
    for (std::size_t pair = 0; pair < sums.size(); ++pair) {
      const double plain = sum_of(rows, [&](std::size_t i) {
        return weight(i) * column(pair / columns)(i) * column(pair % columns)(i);
      });
      expect_near(sums[pair], plain, 1e-10, "a sum");
    }
  }
}

TEST(the_largest_whole_products_are_exact) {
  std::vector<std::int16_t> strip(strip_size(2));
  std::fill_n(strip.data(), strip_rows, std::int16_t{max_strip_number});
  std::fill_n(&strip[strip_rows], strip_rows, std::int16_t{-max_strip_number});
  std::array<double, 4> sums{};
  add_products(strip.data(), 2, sums.data());
  const double most = double{strip_rows} * max_strip_number * max_strip_number;
  expect(sums == std::array<double, 4>{most, 0, -most, most}, "the lower triangle");
}

}  // namespace
}  // namespace bnpci::detail
