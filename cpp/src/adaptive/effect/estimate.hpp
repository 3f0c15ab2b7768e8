// From a correlation that was maximised over some functions, to an estimate and its interval.
#pragma once

#include "bnpci/result.hpp"

namespace bnpci::detail {

/// The highest correlation between mixtures of p + 1 functions of X and q + 1 of Y.
struct CanonicalCorrelation {
  /// r^2 - (sqrt(p) + sqrt(q) + margin)^2 noise: the square, less what chance could easily give.
  [[nodiscard]] double lower_bound_squared() const;
  /// Corrected for the bias of maximising.
  [[nodiscard]] Estimate strength() const;
  /// For p = q = 0, where the correlation has a sign.
  [[nodiscard]] Estimate signed_estimate() const;

  double correlation = 0;
  double noise = 1;  ///< the variance of its inverse hyperbolic tangent (Fisher, 1921)
  double p = 0;
  double q = 0;
  /// For two columns of categories: what chance adds to the highest of several like correlations,
  /// and Cramer's V, their root mean square, with its noise.
  double lift = 0;
  double typical = 0;
  double typical_noise = 1;
};

/// Under the folded normal distribution, on Fisher's scale, that has this interval.
double probability_below(const Estimate& strength, double bound);

}  // namespace bnpci::detail
