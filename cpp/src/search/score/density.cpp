#include "search/score/density.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "math/float_math.hpp"
#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t leaves = std::size_t{1} << tuning::residual_depth;
using Leaves = std::array<double, leaves + 2>;

Leaves count_in_leaves(const Residuals& residuals, const ParametricNoise& centre,
                       const float* weights) {
  const auto places = [&](float side) {
    Buffer<float> all = centre.probabilities(residuals, side);
    for_rows(all.size(), [at = all.data()](std::size_t i) {
      at[i] = std::min(std::max(leaves * at[i], 0.0F), leaves - 1e-3F);
    });
    return all;
  };
  const Buffer<float> low = places(-1);
  Leaves counts{};
  if (residuals.half_width.empty()) {
    load_ahead(
        low.size(), [at = low.data()](std::size_t i) { return static_cast<int>(at[i]); },
        [=, count = counts.data()](std::size_t i, int leaf) { count[leaf] += weights[i]; });
    return counts;
  }
  // An interval spreads its weight evenly, or a density could gain without limit on the ties.
  const Buffer<float> high = places(1);
  Leaves steps{};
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
  for (std::size_t leaf = 0; leaf < leaves; ++leaf) counts[leaf] += through += steps[leaf];
  return counts;
}

}  // namespace

Buffer<float> Residuals::sizes() const {
  Buffer<float> all(centre.size());
  const float* r = centre.data();
  if (half_width.empty()) {
    for_rows(all.size(), [=, size = all.data()](std::size_t i) { size[i] = std::abs(r[i]); });
  } else {
    for_rows(all.size(), [=, size = all.data(), h = half_width.data()](std::size_t i) {
      size[i] = std::sqrt(r[i] * r[i] + h[i] * h[i] * (1.0F / 3));
    });
  }
  return all;
}

ParametricNoise::ParametricNoise(const Residuals& residuals, const Basis& basis) {
  const Buffer<float> sizes = residuals.sizes();
  const std::size_t n = sizes.size();
  const float* size = sizes.data();
  const double total = basis.total();
  const double deviation =
      std::sqrt(float_sum(n, basis.weights(), size, size) / total + tuning::negligible_variance);
  const double mean =
      float_sum(n, basis.weights(), size) / total + std::sqrt(tuning::negligible_variance);
  scale = deviation;
  log_likelihood = -total * (std::log(deviation) + std::log(2 * pi) / 2 + 0.5);
  // Each has its density at 0 and its mean size, for a scale of 1.
  const auto try_student = [&](int degrees, double peak, double mean_size) {
    const double own = mean / mean_size;
    Buffer<float> logs(n);
    for_rows(n, [=, out = logs.data(), factor = static_cast<float>(1 / (degrees * own * own))](
                    std::size_t i) { out[i] = fast_logf(1 + factor * size[i] * size[i]); });
    const double found = total * std::log(peak / own) -
                         (degrees + 1) / 2.0 * float_sum(n, basis.weights(), logs.data());
    if (found <= log_likelihood) return;
    freedom = degrees;
    scale = own;
    log_likelihood = found;
  };
  if (mean < tuning::heavy_tails * deviation) try_student(4, 0.375, 1);
  if (mean < tuning::very_heavy_tails * deviation) try_student(2, std::sqrt(0.125), std::sqrt(2.0));
}

Buffer<float> ParametricNoise::probabilities(const Residuals& residuals, float side) const {
  Buffer<float> all = copy_of(residuals.centre);
  add_multiple(residuals.half_width.data(), side, residuals.half_width.size(), all.data());
  const auto map = [&](const auto& below) {
    for_rows(all.size(), [=, at = all.data(), factor = static_cast<float>(1 / scale)](
                             std::size_t i) { at[i] = below(at[i] * factor); });
  };
  if (freedom == 2) {
    map([](float t) { return 0.5F + t / (2 * std::sqrt(2 + t * t)); });
  } else if (freedom == 4) {
    map([](float t) {
      const float u = t / std::sqrt(1 + t * t / 4);
      return 0.5F + u * (0.375F - u * u / 32);
    });
  } else {
    map([](float z) { return 1 / (1 + fast_expf(-normal_log_odds(z))); });
  }
  return all;
}

double polya_gain(const Residuals& residuals, const ParametricNoise& centre, const Basis& basis,
                  double design_effect) {
  Leaves counts = count_in_leaves(residuals, centre, basis.weights());
  for (double& count : counts) count = std::max(count, 0.0) / design_effect;
  double gain = 0;
  for (unsigned level = tuning::residual_depth; level > 0; --level) {
    const double weight = tuning::residual_weight * level * level;
    const std::size_t nodes = std::size_t{1} << (level - 1);
    const auto log_rising = [&](std::size_t size, double from) {
      return sum_of(size, [=, at = counts.data()](
                              std::size_t i) { return fast_log_gamma(from + at[i]); }) -
             static_cast<double>(size) * fast_log_gamma(from);
    };
    gain += log_rising(2 * nodes, weight);
    for (std::size_t node = 0; node < nodes; ++node)
      counts[node] = counts[2 * node] + counts[2 * node + 1];
    gain -= log_rising(nodes, 2 * weight);
  }
  gain += counts[0] * std::log(leaves);
  return design_effect * log_add(gain, 0);
}

}  // namespace bnpci::detail
