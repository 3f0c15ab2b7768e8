#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "adaptive/evidence/cross_sums.hpp"
#include "adaptive/features/feature_writer.hpp"
#include "call.hpp"
#include "check.hpp"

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
      expect(std::abs(mean - (a == b && a < x.count ? 1 : 0)) < 0.03, "orthonormal features");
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
  const Atoms atoms(x, 2, y, 1, {codes[0].data(), codes[1].data()}, 3);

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

}  // namespace
}  // namespace bnpci::detail
