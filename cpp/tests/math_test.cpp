#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

#include "call.hpp"
#include "math/autocovariance.hpp"
#include "math/cholesky.hpp"
#include "math/float_math.hpp"
#include "math/products.hpp"
#include "math/special.hpp"
#include "math/tile.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

TEST_CASE("logarithm") {
  for (int step = -70000; step <= 70000; ++step) {
    const double value = std::exp(step / 100.0);
    REQUIRE_MESSAGE(std::abs(fast_log(value) - std::log(value)) < 3e-13, "the logarithm");
  }
}

TEST_CASE("rough functions") {
  for (int step = -5000; step <= 5000; ++step) {
    const float x = static_cast<float>(step) / 100;
    REQUIRE_MESSAGE((fast_expf(x) / std::exp(double{x})) == within(1, 3e-7), "the exponential");
    REQUIRE_MESSAGE(fast_logf(std::exp(x)) == within(x, 1e-5), "the logarithm");
    REQUIRE_MESSAGE(1 / (1 + fast_expf(-normal_log_odds(x))) == within(normal_cdf(x), 2e-4),
                    "the probability");
    const double positive = std::exp(step / 500.0);
    REQUIRE_MESSAGE(
        fast_log_gamma(positive + 1) - fast_log_gamma(positive) == within(step / 500.0, 1e-6),
        "a step of log gamma");
  }
  REQUIRE_MESSAGE(fast_log_gamma(0.5) == within(std::log(pi) / 2, 1e-6), "log gamma");
}

/// The series in one lane, and nothing in the others.
std::vector<float> in_lane(const std::vector<double>& series, std::size_t lane) {
  std::vector<float> values(series.size() * Autocovariance::lanes);
  for (std::size_t t = 0; t < series.size(); ++t)
    values[t * Autocovariance::lanes + lane] = static_cast<float>(series[t]);
  return values;
}

TEST_CASE("autocovariance is the sum of lagged products") {
  const Call call;
  Autocovariance transform(37);
  for (const unsigned n : {37U, 1U, 2U, 3U, 16U}) {
    const std::vector<double> series = normal_values(n, n);
    const float* products = transform.products(in_lane(series, 2).data(), n);
    for (std::size_t lag = 0; lag < n; ++lag) {
      REQUIRE_MESSAGE(products[lag * Autocovariance::lanes + 2] ==
                          within(dot(series.data(), &series[lag], n - lag), 1e-4),
                      "a sum of products");
      REQUIRE_MESSAGE(products[lag * Autocovariance::lanes + 1] == 0, "nothing in another lane");
    }
  }
}

TEST_CASE("periodogram is the squared transform") {
  const Call call;
  const std::vector<double> series = normal_values(21, 0);
  const std::vector<double> power = Autocovariance(21).periodogram(in_lane(series, 0).data(), 21);
  for (std::size_t k = 0; k < power.size(); ++k) {
    std::complex<double> sum;
    for (std::size_t t = 0; t < series.size(); ++t) {
      sum += series[t] * std::polar(1.0, pi * static_cast<double>(k * t) /
                                             static_cast<double>(power.size() - 1));
    }
    REQUIRE_MESSAGE(power[k] == within(std::norm(sum), 1e-3), "the power");
  }
}

TEST_CASE("cholesky solves any band") {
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
    REQUIRE_MESSAGE(matrix.factorise(0) == static_cast<double>(size), "every column is kept");
    matrix.forward(product.data());
    matrix.backward(product.data());
    for (std::size_t a = 0; a < size; ++a)
      REQUIRE_MESSAGE(product[a] == within(static_cast<double>(a), 1e-12), "the solution");
  }
}

TEST_CASE("weighted products of columns") {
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
      REQUIRE_MESSAGE(sums[pair] == within(plain, 1e-10), "a sum");
    }
  }
}

TEST_CASE("products and combinations of a tile's columns, with each set of instructions") {
  const Call call;
  constexpr std::size_t columns = 7;
  const auto value = [](std::size_t a, std::size_t row) {
    return static_cast<float>(std::sin(static_cast<double>((a + 1) * row)));
  };
  const auto weight = [](std::size_t row) { return std::cos(static_cast<double>(row)); };
  const auto fill = [&](Tile& tile, std::size_t begin, std::size_t size) {
    for (std::size_t a = 0; a < columns; ++a)
      tile.set(a, size, [=](std::size_t i) { return value(a, begin + i); });
  };
  const Instructions chosen = instructions();
  for (const std::size_t rows : {1U, 255U, 256U, 601U}) {
    const std::vector<double> sums = sums_of_products(columns, rows, fill, weight);
    for (std::size_t pair = 0; pair < sums.size(); ++pair) {
      const double plain = sum_of(rows, [&](std::size_t i) {
        return weight(i) * value(pair / columns, i) * value(pair % columns, i);
      });
      REQUIRE_MESSAGE(sums[pair] == within(plain, 1e-10), "a sum");
    }
    for (const Instructions each : {Instructions::baseline, Instructions::avx2}) {
      chosen_instructions = std::min(each, chosen);
      CHECK(sums_of_products(columns, rows, fill, weight) == sums);
    }
    chosen_instructions = chosen;
  }

  constexpr std::size_t combinations = 12;
  std::vector<float> weights(combinations * columns);
  std::iota(weights.begin(), weights.end(), -40.0F);
  Tile tile(columns + combinations);
  fill(tile, 0, 100);
  combine_columns(tile[0], columns, weights.data(), combinations, 100, tile[columns]);
  for (std::size_t k = 0; k < combinations; ++k) {
    const double plain =
        sum_of(columns, [&](std::size_t a) { return weights[k * columns + a] * value(a, 99); });
    CHECK(tile[columns + k][99] == within(plain, 1e-4));
  }
}

TEST_CASE("the largest whole products are exact") {
  std::vector<std::int16_t> strip(strip_size(2));
  std::fill_n(strip.data(), strip_rows, std::int16_t{max_strip_number});
  std::fill_n(&strip[strip_rows], strip_rows, std::int16_t{-max_strip_number});
  std::array<double, 4> sums{};
  add_products(strip.data(), 2, sums.data());
  const double most = double{strip_rows} * max_strip_number * max_strip_number;
  REQUIRE_MESSAGE((sums == std::array<double, 4>{most, 0, -most, most}), "the lower triangle");
}

}  // namespace
}  // namespace bnpci::detail
