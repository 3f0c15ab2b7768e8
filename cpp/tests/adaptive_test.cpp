#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "adaptive/evidence/bayes_factor.hpp"
#include "adaptive/evidence/cross_sums.hpp"
#include "adaptive/evidence/neighbour_order.hpp"
#include "adaptive/features/adjust.hpp"
#include "adaptive/features/feature_writer.hpp"
#include "adaptive/features/leverage.hpp"
#include "adaptive/features/quantiles.hpp"
#include "call.hpp"
#include "math/special.hpp"
#include "support.hpp"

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

TEST_CASE("features") {
  const Call call(2);
  std::mt19937 random(0);
  constexpr std::size_t n = 70001;
  const Features x = random_features(n, random);
  REQUIRE_MESSAGE(x.count == 5, "unset and repeated features are dropped");
  for (std::size_t a = 0; a < 2 * block_width; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const double mean =
          sum_of(n, [&](std::size_t i) { return double{x.at(i, a)} * x.at(i, b); }) / n;
      const bool used = a == b && a < x.count;
      REQUIRE_MESSAGE((used ? std::abs(mean - 1) < 0.03 : std::abs(mean) < 1e-5),
                      "each keeps its new part");
    }
  }
}

TEST_CASE("sparse features sum as if written out") {
  const Call call;
  std::mt19937 random(0);
  constexpr std::size_t n = 3000;
  std::vector<double> by_row(n);
  for (double& count : by_row) count = random() % 100 == 0 ? 2 : 1;
  const Counts counts(by_row.data(), n);
  const RowDependence row_dependence(counts, {}, false);
  const std::vector<double> z = normal_values(n, 1);
  const std::vector<Variable> given{{Column(z)}};
  const Design design(given, row_dependence);
  // Z shifts the labels by `shift`, which makes the strata finer.
  const auto categories = [&](unsigned most, double shift) {
    std::vector<double> labels(n);
    for (std::size_t i = 0; i < n; ++i)
      labels[i] = static_cast<double>(random() % most) + (z[i] > 0.7 ? shift : 0);
    return adjust(Column(labels).as_categorical(), design, false);
  };
  const Features x = categories(70, 0);
  const Features finer = categories(66, 9);
  REQUIRE_MESSAGE((x.sparse() && finer.sparse()), "many categories are sparse");
  REQUIRE_MESSAGE(finer.indicators.shift < x.indicators.shift, "an effect of Z takes finer strata");
  for (const Features& y : {finer, random_features(n, random)}) {
    const std::vector<BlockSums> sums = sum_all(x, y, counts);
    constexpr std::size_t stride = 101;  // All pairs would take minutes under a sanitizer.
    for (std::size_t pair = 0; pair < x.count * y.count; pair += stride) {
      const std::size_t a = pair / y.count;
      const std::size_t b = pair % y.count;
      const auto sum = [&](int of_x, int of_y) {
        return counts.sum([&](std::size_t i) {
          const double g = y.sparse() ? y.indicators.at(i, b) : y.at(i, b);
          return std::pow(x.indicators.at(i, a), of_x) * std::pow(g, of_y);
        });
      };
      const BlockSums& own = sums[a / block_width * y.block_count() + b / block_width];
      const std::size_t k = a % block_width;
      const std::size_t l = b % block_width;
      REQUIRE_MESSAGE(own.f[k] + own.g[l] == within(sum(1, 0) + sum(0, 1), 1e-8), "the sums");
      REQUIRE_MESSAGE(own.ff[k] - own.gg[l] == within(sum(2, 0) - sum(0, 2), 1e-8), "the squares");
      REQUIRE_MESSAGE(own.fg[k][l] == within(sum(1, 1), 1e-8), "the products");
      REQUIRE_MESSAGE(own.ffgg[k][l] == within(sum(2, 2), 1e-8), "their squares");
      REQUIRE_MESSAGE(x.jump[a] == within(sum(3, 0) / sum(2, 0), 1e-5), "the jump");
    }
  }
}

TEST_CASE("atoms") {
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
  REQUIRE_MESSAGE((rows > 0 && atoms.rows(listed.data(), listed.size()) == rows), "a cell's rows");
  REQUIRE_MESSAGE(std::abs(sums.fg[0][2] - sum) + std::abs(sums.ffgg[0][2] - squares) < 1e-9,
                  "its sums");
}

TEST_CASE("quantiles") {
  const Call call;
  constexpr std::size_t n = 20000;
  const auto quantile = [](std::size_t i) { return (static_cast<double>(i) + 0.5) / n; };
  Intervals skewed{Buffer<double>(n), {}};
  for (std::size_t i = 0; i < n; ++i) skewed.centre[i] = -std::log(1 - quantile(i)) - 1;
  const Quantiles quantiles(std::move(skewed), n);
  for (std::size_t k = 0; k < max_channels; ++k) {
    const Buffer<double> values = quantiles.evaluate(k);
    REQUIRE_MESSAGE(Counts(n).mean(values.data()) == within(0, 1e-6), "a feature's mean");
    REQUIRE_MESSAGE(dot(values.data(), values.data(), n) / n == within(1, 0.02), "its variance");
  }
  const Buffer<double> level = quantiles.evaluate(0);
  const Buffer<double> wave = quantiles.evaluate(2);
  const Buffer<std::uint16_t> codes = quantiles.codes();
  for (std::size_t i = n / 10; i < 9 * n / 10; ++i) {
    REQUIRE_MESSAGE(level[i] == within(normal_quantile(quantile(i)), 0.06), "the level");
    REQUIRE_MESSAGE(wave[i] == within(std::sqrt(2) * std::cos(3 * pi * quantile(i)), 0.01),
                    "the first wave");
    REQUIRE_MESSAGE(codes[i] / 65536.0 == within(quantile(i), 0.001), "the code");
  }
}

TEST_CASE("quantiles of ties") {
  const Call call;
  constexpr std::size_t n = 10000;
  Intervals halves{Buffer<double>(n), Buffer<float>(n, 1.0F)};
  for (std::size_t i = 0; i < n; ++i) halves.centre[i] = i % 2 == 0 ? -1 : 1;
  const Buffer<double> level = Quantiles(std::move(halves), n).evaluate(0);
  REQUIRE_MESSAGE(level[1] == within(std::sqrt(2 / pi), 0.06),
                  "a tie has the mean level of its ranks");
  REQUIRE_MESSAGE(level[1] == level[3], "in every row");
}

TEST_CASE("bayes factor") {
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
    REQUIRE_MESSAGE(weigh(score, prior_variance, 1).log() ==
                        within(std::log(integral), score.jump == 0 ? 1e-9 : 0.05),
                    "the integral over the prior");
  }
  REQUIRE_MESSAGE((weigh({}, prior_variance, 1).log() == 0), "no information is no evidence");

  AnyEffect any;
  any.add(0.5, {std::log(4.0)});
  any.add(0.25, {0, 0.4});
  REQUIRE_MESSAGE(any.log_factor() == within(std::log((3 * 1.1 - 1) / (1.5 * 1.25 - 1)), 1e-12),
                  "log_mixture_with_innovations effect");
  any.add(1, {5000});
  REQUIRE_MESSAGE(any.log_factor() == within(5000 + std::log(3 * 1.1 / (1.5 * 1.25 * 2 - 1)), 1e-9),
                  "a huge one");
}

TEST_CASE("neighbour orders") {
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
  const NeighbourOrder neighbours = neighbour_order(rows_along(codes), &strips);
  const ByReach found =
      neighbour_z_scores(rows_along(codes), &strips, values.data(), values.data(), n)[1];
  for (std::size_t window = 0; window < reaches.size(); ++window) {
    std::vector<float> left(values.begin(), values.end());
    subtract_window_means(neighbours, reaches[window], left.data(), 1, n);
    double products = 0;
    double squares = 0;
    for (std::size_t i = 0; i < n; ++i) {
      PositionSums near;
      for (std::size_t j = 0; j < n; ++j) {
        if (std::max(neighbours.position[i], neighbours.position[j]) -
                std::min(neighbours.position[i], neighbours.position[j]) >
            reaches[window])
          continue;
        REQUIRE_MESSAGE((i % 2 == j % 2 && (codes[i] < codes[j]) ==
                                               (neighbours.position[i] < neighbours.position[j])),
                        "stops");
        near.add(values[j], 1);
        products += j < i ? values[i] * values[j] : 0;
        squares += j < i ? std::pow(values[i] * values[j], 2) : 0;
      }
      REQUIRE_MESSAGE(left[i] == within(values[i] - near.p / near.rows, 1e-5),
                      "less the window's mean");
    }
    REQUIRE_MESSAGE(found[window] == within(products / std::sqrt(squares), 1e-4),
                    "the neighbour_z_scores");
  }
}

TEST_CASE("classes of leverage") {
  const Call call;
  Buffer<float> leverage(6);
  std::copy_n(std::array{1.0F, 0.5F, 0.52F, 0.01F, 0.1F, 1.3F}.begin(), 6, leverage.begin());
  const Groups classes = leverage_classes(leverage, 6).value_or(Groups{});
  REQUIRE_MESSAGE((classes.rows == std::vector<double>{2, 2, 2} && classes.label[5] == 0),
                  "three classes");
  REQUIRE_MESSAGE(!leverage_classes(zeros<float>(6), 6), "none where all rows are alike");
}

}  // namespace
}  // namespace bnpci::detail
