#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "adaptive/evidence/bayes_factor.hpp"
#include "adaptive/evidence/cross_sums.hpp"
#include "adaptive/evidence/tours.hpp"
#include "adaptive/features/adjust.hpp"
#include "adaptive/features/feature_writer.hpp"
#include "adaptive/features/leverage.hpp"
#include "adaptive/features/quantiles.hpp"
#include "call.hpp"
#include "check.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

/// Of seven features, one is left unset and one repeats another.
Features random_features(std::size_t n, std::mt19937& random) {
  Features features;
  FeatureWriter writer(features, n);
  writer.grow(7);
  std::normal_distribution<double> noise;
  Buffer<double> values = zeros<double>(n);
  for (const std::size_t k : {0U, 1U, 2U, 4U, 5U, 6U}) {
    for (double& value : values) value += k == 2 ? 0 : noise(random);
    writer.set(k, values);
  }
  writer.finish_uncorrelated();
  return features;
}

TEST(features) {
  const Call call(2);
  std::mt19937 random(0);
  constexpr std::size_t n = 70001;
  const Features x = random_features(n, random);
  expect(x.count == 5, "unset and repeated features are dropped");
  for (std::size_t a = 0; a < 2 * block_width; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const double mean =
          sum_of(n, [&](std::size_t i) { return double{x.at(i, a)} * x.at(i, b); }) / n;
      const bool used = a == b && a < x.count;
      expect(used ? std::abs(mean - 1) < 0.03 : std::abs(mean) < 1e-5, "each keeps its new part");
    }
  }
}

TEST(sparse_features_sum_as_if_written_out) {
  const Call call;
  std::mt19937 random(0);
  constexpr std::size_t n = 900;
  std::vector<double> by_row(n);
  for (double& count : by_row) count = static_cast<double>(1 + random() % 3);
  const Counts counts(by_row.data(), n);
  const Kinship kinship(counts, {}, false);
  const Design design({}, kinship);
  const auto categories = [&](unsigned most) {
    std::vector<double> labels(n);
    for (double& label : labels) label = static_cast<double>(random() % most * (random() % 2));
    return adjust(Column(labels).as_categorical(), design);
  };
  const Features x = categories(14);
  expect(x.sparse(), "many categories are sparse");
  for (const Features& y : {categories(30), random_features(n, random)}) {
    const std::vector<BlockSums> sums = sum_all(x, y, counts);
    for (std::size_t pair = 0; pair < x.count * y.count; ++pair) {
      const std::size_t a = pair / y.count;
      const std::size_t b = pair % y.count;
      const auto sum = [&](int of_x, int of_y) {
        return counts.sum(
            [&](std::size_t i) { return std::pow(x.at(i, a), of_x) * std::pow(y.at(i, b), of_y); });
      };
      const BlockSums& own = sums[a / block_width * y.block_count() + b / block_width];
      const std::size_t k = a % block_width;
      const std::size_t l = b % block_width;
      expect_near(own.f[k] + own.g[l], sum(1, 0) + sum(0, 1), 1e-8, "the sums");
      expect_near(own.ff[k] - own.gg[l], sum(2, 0) - sum(0, 2), 1e-8, "the squares");
      expect_near(own.fg[k][l], sum(1, 1), 1e-8, "the products");
      expect_near(own.ffgg[k][l], sum(2, 2), 1e-8, "their squares");
      expect_near(x.jump[a], sum(3, 0) / sum(2, 0), 1e-5, "the jump");
    }
  }
}

TEST(atoms) {
  const Call call;
  std::mt19937 random(0);
  constexpr std::size_t n = 3000;
  const Features x = random_features(n, random);
  const Features y = random_features(n, random);
  std::array<std::vector<std::uint32_t>, 2> codes;
  for (auto& axis : codes) std::generate_n(std::back_inserter(axis), n, std::ref(random));
  const Atoms atoms(x, 2, y, 1, {codes[0].data(), codes[1].data()}, 3, n);

  // The cell whose codes begin with 1 on the first axis and with 01 on the second.
  const auto inside = [](std::uint32_t a, std::uint32_t b) {
    return a >> 31U == 1 && b >> 30U == 1;
  };
  std::vector<std::uint32_t> listed;
  for (const std::uint32_t atom : atoms.occupied()) {
    if (inside(atoms.codes(0)(atom), atoms.codes(1)(atom))) listed.push_back(atom);
  }
  std::size_t rows = 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < n; ++i) {
    if (!inside(codes[0][i], codes[1][i])) continue;
    const double product = double{x.at(i, 4)} * y.at(i, 2);
    ++rows;
    sum += product;
    squares += product * product;
  }
  const BlockSums sums = atoms.sum(1, 0, listed.data(), listed.size());
  expect(rows > 0 && atoms.rows(listed.data(), listed.size()) == rows, "a cell's rows");
  expect(std::abs(sums.fg[0][2] - sum) + std::abs(sums.ffgg[0][2] - squares) < 1e-9, "its sums");
}

TEST(quantiles) {
  const Call call;
  constexpr std::size_t n = 20000;
  const auto quantile = [](std::size_t i) { return (static_cast<double>(i) + 0.5) / n; };
  Intervals skewed{Buffer<double>(n), {}};
  for (std::size_t i = 0; i < n; ++i) skewed.centre[i] = -std::log(1 - quantile(i)) - 1;
  const Quantiles quantiles(std::move(skewed), n);
  for (std::size_t k = 0; k < max_channels; ++k) {
    const Buffer<double> values = quantiles.evaluate(k);
    expect_near(Counts(n).mean(values.data()), 0, 1e-6, "a feature's mean");
    expect_near(dot(values.data(), values.data(), n) / n, 1, 0.02, "its variance");
  }
  const Buffer<double> level = quantiles.evaluate(0);
  const Buffer<double> wave = quantiles.evaluate(2);
  const Buffer<std::uint16_t> codes = quantiles.codes();
  for (std::size_t i = n / 10; i < 9 * n / 10; ++i) {
    expect_near(level[i], normal_quantile(quantile(i)), 0.06, "the level");
    expect_near(wave[i], std::sqrt(2) * std::cos(3 * pi * quantile(i)), 0.01, "the first wave");
    expect_near(codes[i] / 65536.0, quantile(i), 0.001, "the code");
  }
}

TEST(quantiles_of_ties) {
  const Call call;
  constexpr std::size_t n = 10000;
  Intervals halves{Buffer<double>(n), Buffer<float>(n, 1.0F)};
  for (std::size_t i = 0; i < n; ++i) halves.centre[i] = i % 2 == 0 ? -1 : 1;
  const Buffer<double> level = Quantiles(std::move(halves), n).evaluate(0);
  expect_near(level[1], std::sqrt(2 / pi), 0.06, "a tie has the mean level of its ranks");
  expect(level[1] == level[3], "in every row");
}

TEST(bayes_factor) {
  constexpr double prior_variance = 0.11;
  for (const Score score : {Score{30, 100, 0}, {-30, 100, 0}, {20, 0.08, 4}, {12, 9, 2}}) {
    constexpr double step = 1e-4;
    double integral = 0;
    for (int i = -30000; i <= 30000; ++i) {
      const double theta = i * step;
      const double c = score.jump;
      const double cumulant =
          c == 0 ? theta * theta / 2 : (std::expm1(c * theta) - c * theta) / (c * c);
      integral += step * std::exp(theta * score.sum - score.variance * cumulant) *
                  normal_density(theta / std::sqrt(prior_variance)) / std::sqrt(prior_variance);
    }
    expect_near(weigh(score, prior_variance, 1).log(), std::log(integral),
                score.jump == 0 ? 1e-9 : 0.05, "the integral over the prior");
  }
  expect(weigh({}, prior_variance, 1).log() == 0, "no information is no evidence");

  AnyEffect any;
  any.add(0.5, {std::log(4.0)});
  any.add(0.25, {0, 0.4});
  expect_near(any.log_factor(), std::log((3 * 1.1 - 1) / (1.5 * 1.25 - 1)), 1e-12, "either effect");
  any.add(1, {5000});
  expect_near(any.log_factor(), 5000 + std::log(3 * 1.1 / (1.5 * 1.25 * 2 - 1)), 1e-9,
              "a huge one");
}

TEST(tours) {
  const Call call;
  constexpr std::size_t n = 200;
  std::mt19937 random(0);
  Buffer<std::uint32_t> codes(n);
  Groups strips{Buffer<std::uint32_t>(n), {n / 2.0, n / 2.0}};
  std::vector<double> values = normal_values(n, 1);
  for (std::size_t i = 0; i < n; ++i) {
    codes[i] = static_cast<std::uint32_t>(random() % 150);
    strips.label[i] = i % 2;
  }
  const Tour tour = make_tour(rows_along(codes), &strips);
  const ByReach found = resemblance(tour, values.data(), values.data(), n)[1];
  for (std::size_t window = 0; window < reaches.size(); ++window) {
    std::vector<float> left(values.begin(), values.end());
    subtract_window_means(tour, reaches[window], left.data(), 1, n);
    double products = 0;
    double squares = 0;
    for (std::size_t i = 0; i < n; ++i) {
      PositionSums near;
      for (std::size_t j = 0; j < n; ++j) {
        if (std::max(tour.stop[i], tour.stop[j]) - std::min(tour.stop[i], tour.stop[j]) >
            reaches[window])
          continue;
        expect(i % 2 == j % 2 && (codes[i] < codes[j]) == (tour.stop[i] < tour.stop[j]), "stops");
        near.add(values[j], 1);
        products += j < i ? values[i] * values[j] : 0;
        squares += j < i ? std::pow(values[i] * values[j], 2) : 0;
      }
      expect_near(left[i], values[i] - near.p / near.rows, 1e-5, "less the window's mean");
    }
    expect_near(found[window], products / std::sqrt(squares), 1e-4, "the resemblance");
  }
}

TEST(classes_of_leverage) {
  const Call call;
  Buffer<float> leverage(6);
  std::copy_n(std::array{1.0F, 0.5F, 0.52F, 0.01F, 0.1F, 1.3F}.begin(), 6, leverage.begin());
  const Groups classes = leverage_classes(leverage, 6).value_or(Groups{});
  expect(classes.rows == std::vector<double>{2, 2, 2} && classes.label[5] == 0, "three classes");
  expect(!leverage_classes(zeros<float>(6), 6), "none where all rows are alike");
}

}  // namespace
}  // namespace bnpci::detail
