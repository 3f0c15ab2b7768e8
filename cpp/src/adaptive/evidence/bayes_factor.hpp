// The Bayes factor of one score, and of several effects together. docs/formulas.md derives them.
#pragma once

#include <algorithm>
#include <cmath>

namespace bnpci::detail {

/// scale * exp(exponent), which saves a logarithm where factors are added.
struct BayesFactor {
  [[nodiscard]] double log() const { return exponent + std::log(scale); }

  double exponent = 0;
  double scale = 1;
};

/// A sum of products of two features, with its distribution under independence: that of a centred
/// Poisson count of events of size `jump`, which is normal if that is 0.
struct Score {
  double sum = 0;
  double variance = 0;
  double jump = 0;
};

/// exp(x) - 1 for x >= 0. Most arguments are small, and for those the series is much the quicker.
inline double growth_of(double x) {
  if (x > 1.0 / 16) return std::expm1(x);
  const double square = x * x;
  const double low = (1.0 / 2 + x * (1.0 / 6)) + square * (1.0 / 24 + x * (1.0 / 120));
  const double high = (1.0 / 720 + x * (1.0 / 5040)) + square * (1.0 / 40320 + x * (1.0 / 362880));
  return x + square * (low + square * square * high);
}

/// Dependence tilts each row's density by exp(theta f g), so the log likelihood ratio is
/// theta sum - K(theta), where K(theta) = variance (exp(jump theta) - 1 - jump theta) / jump^2.
/// It is divided by `dispersion`, and integrated over a normal prior by Laplace's method.
inline BayesFactor weigh(const Score& score, double prior_variance, double dispersion) {
  const double sum = std::abs(score.sum) / dispersion;
  const double variance = score.variance / dispersion;
  // Too few events are weighed as if normal, which understates them.
  const double jump = score.sum * score.jump > 0 ? std::abs(score.jump) : 0;
  const double precision = 1 / prior_variance;
  double theta = sum / (variance + precision);
  constexpr double negligible_skew = 1e-5;
  if (jump * theta < negligible_skew)
    return {sum * theta / 2, 1 / std::sqrt(1 + prior_variance * variance)};

  // Both starts are above the mode and the gradient is concave, so Newton's steps fall to it.
  if (jump * theta > 1) theta = std::min(theta, std::log1p(jump * sum / variance) / jump);
  double growth = 0;  // exp(jump theta) - 1
  for (int iteration = 0; iteration < 50; ++iteration) {
    growth = growth_of(jump * theta);
    const double step = (variance * growth / jump + precision * theta - sum) /
                        (variance * (1 + growth) + precision);
    if (step <= 1e-10 * theta) break;
    theta -= step;
  }
  const double cumulant = variance * (growth - jump * theta) / (jump * jump);
  return {theta * sum - cumulant - precision * theta * theta / 2,
          1 / std::sqrt(1 + prior_variance * variance * (1 + growth))};
}

/// The Bayes factor of "at least one of these effects is present", where each is present or not
/// independently: (product of (1 + odds BF) - 1) / (product of (1 + odds) - 1).
class AnyEffect {
 public:
  void add(double odds, BayesFactor factor) {
    prior_.grow(odds, 0);
    posterior_.grow(odds * factor.scale, factor.exponent);
  }
  [[nodiscard]] double log_factor() const { return posterior_.log_excess() - prior_.log_excess(); }

 private:
  /// prod(1 + odds BF) - 1, as excess * exp(log_scale). The scale stays 0 until the 1 is lost in
  /// rounding.
  struct Compound {
    void grow(double odds, double log_factor) {
      constexpr double large = 100;
      log_scale += std::max(log_factor - large, 0.0);
      const double term = log_factor == 0 ? odds : odds * std::exp(std::min(log_factor, large));
      excess += term * (1 + excess);
      if (excess < 1e200) return;
      excess *= 1e-150;
      log_scale += std::log(1e150);
    }
    [[nodiscard]] double log_excess() const { return log_scale + std::log(excess + 1e-300); }

    double excess = 0;
    double log_scale = 0;
  };

  Compound prior_;
  Compound posterior_;
};

}  // namespace bnpci::detail
