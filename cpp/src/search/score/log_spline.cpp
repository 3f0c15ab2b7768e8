#include "search/score/log_spline.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "math/cholesky.hpp"
#include "math/float_math.hpp"
#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t bins = tuning::residual_bins;
using ByBin = std::array<double, bins>;

/// A standardised residual z lies at bins (1 + z / sqrt(z^2 + bin_reach^2)) / 2.
constexpr auto bin_reach = static_cast<float>(tuning::residual_reach);

/// The probability of each bin.
ByBin masses(int freedom) {
  ByBin mass{};
  double below = 0;
  for (std::size_t bin = 0; bin + 1 < bins; ++bin) {
    const double t = 2 * static_cast<double>(bin + 1) / bins - 1;
    const double next = noise_cdf(freedom, bin_reach * t / std::sqrt(1 - t * t));
    mass[bin] = next - below;
    below = next;
  }
  mass.back() = mass.front();
  // The upper tail would lose its digits to rounding.
  std::reverse_copy(mass.begin(), mass.begin() + bins / 2, mass.begin() + bins / 2);
  return mass;
}

const ByBin& masses_of(const ParametricNoise& noise) {
  static const std::array<ByBin, 3> all{masses(0), masses(2), masses(4)};
  return all[static_cast<std::size_t>(noise.freedom / 2)];
}

Buffer<float> places(const Residuals& residuals, double scale, float side) {
  Buffer<float> all = copy_of(residuals.centre);
  add_multiple(residuals.half_width.data(), side, residuals.half_width.size(), all.data());
  for_rows(
      all.size(), [at = all.data(), width = static_cast<float>(bin_reach * scale)](std::size_t i) {
        const float place = bins / 2.0F * (1 + at[i] / std::sqrt(at[i] * at[i] + width * width));
        at[i] = std::min(std::max(place, 0.0F), bins - 1e-3F);
      });
  return all;
}

ByBin histogram(const Residuals& residuals, double scale, const float* weights) {
  const Buffer<float> low = places(residuals, scale, -1);
  ByBin counts{};
  if (residuals.half_width.empty()) {
    load_ahead(
        low.size(), [at = low.data()](std::size_t i) { return static_cast<int>(at[i]); },
        [=, count = counts.data()](std::size_t i, int bin) { count[bin] += weights[i]; });
    return counts;
  }
  // An interval spreads its weight evenly, or a density could gain without limit on the ties.
  const Buffer<float> high = places(residuals, scale, 1);
  ByBin steps{};
  for (std::size_t i = 0; i < low.size(); ++i) {
    const auto first = static_cast<std::size_t>(static_cast<int>(low[i]));
    const auto last = static_cast<std::size_t>(static_cast<int>(high[i]));
    if (last <= first) {
      counts[first] += weights[i];
      continue;
    }
    const double density = weights[i] / (double{high[i]} - low[i]);
    counts[first] += density * (static_cast<double>(first + 1) - low[i]);
    counts[last] += density * (high[i] - static_cast<double>(last));
    steps[first + 1] += density;
    steps[last] -= density;
  }
  double through = 0;
  for (std::size_t bin = 0; bin < bins; ++bin) counts[bin] += through += steps[bin];
  return counts;
}

/// diag(weights) + stiffness D'D + ridge, factorised. D takes second differences.
Cholesky precision(const ByBin& weights, double stiffness) {
  Cholesky matrix(bins, 2);
  for (std::size_t j = 0; j < bins; ++j) matrix.at(j, j) = weights[j] + tuning::residual_ridge;
  for (std::size_t j = 2; j < bins; ++j) {
    matrix.at(j - 2, j - 2) += stiffness;
    matrix.at(j - 1, j - 1) += 4 * stiffness;
    matrix.at(j, j) += stiffness;
    matrix.at(j - 1, j - 2) -= 2 * stiffness;
    matrix.at(j, j - 1) -= 2 * stiffness;
    matrix.at(j, j - 2) += stiffness;
  }
  matrix.factorise(0, 0);
  return matrix;
}

/// The counts are Poisson with means expected exp(g). Newton's method finds the mode of g from the
/// given start, and Laplace's method the Bayes factor against g = 0.
double log_bayes_factor(const ByBin& counts, const ByBin& expected, double stiffness, ByBin& g) {
  ByBin means{};
  const auto update_means = [&] {
    for (std::size_t j = 0; j < bins; ++j)
      means[j] = expected[j] * fast_expf(static_cast<float>(g[j]));
  };
  Cholesky posterior;
  update_means();
  for (int step = 0; step < tuning::max_likelihood_steps; ++step) {
    posterior = precision(means, stiffness);
    ByBin next{};
    for (std::size_t j = 0; j < bins; ++j) next[j] = means[j] * (g[j] - 1) + counts[j];
    posterior.forward(next.data());
    posterior.backward(next.data());
    double moved = 0;
    for (std::size_t j = 0; j < bins; ++j) {
      moved += (means[j] + counts[j]) * (next[j] - g[j]) * (next[j] - g[j]);
      g[j] = std::min(next[j], g[j] + tuning::max_log_density_step);
    }
    update_means();
    if (moved < 4 * tuning::likelihood_tolerance) break;
  }
  double value = (precision({}, stiffness).log_determinant() - posterior.log_determinant()) / 2;
  for (std::size_t j = 0; j < bins; ++j) {
    value += counts[j] * g[j] - means[j] + expected[j] - tuning::residual_ridge * g[j] * g[j] / 2;
    if (j >= 2) value -= stiffness * std::pow(g[j] - 2 * g[j - 1] + g[j - 2], 2) / 2;
  }
  return value;
}

}  // namespace

double log_spline_gain(const Residuals& residuals, const ParametricNoise& noise, const Basis& basis,
                       double design_effect) {
  ByBin counts = histogram(residuals, noise.scale, basis.weights());
  ByBin expected = masses_of(noise);
  const double total = basis.total() / design_effect;
  ByBin g{};
  double excess = 0;  // of Pearson's statistic over its mean, in bins taken four at a time
  for (std::size_t j = 0; j < bins; ++j) {
    counts[j] = std::max(counts[j], 0.0) / design_effect;
    expected[j] *= total;
  }
  for (std::size_t j = 0; j < bins; j += 4) {
    const double seen = std::accumulate(&counts[j], &counts[j] + 4, 0.0);
    const double mean = std::accumulate(&expected[j], &expected[j] + 4, 0.0);
    excess += ((seen - mean) * (seen - mean) - mean) / (mean + 1);
  }
  if (excess < tuning::min_residual_excess) return 0;

  // Ever rougher, while that gains. The total is fitted too, which the Occam factor must not count.
  const double of_total = std::log1p(total / (bins * tuning::residual_ridge)) / 2;
  double best = no_evidence;
  for (const double stiffness : tuning::residual_stiffnesses) {
    const double own = log_bayes_factor(counts, expected, stiffness, g) + of_total;
    if (own < best) break;
    best = own;
  }
  return design_effect * log_add(best, 0);
}

}  // namespace bnpci::detail
