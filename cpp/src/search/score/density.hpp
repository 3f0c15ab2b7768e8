// The density of a measured column's residuals.
#pragma once

#include "search/score/basis.hpp"

namespace bnpci::detail {

/// Residuals, each standing for an interval if the column has ties.
struct Residuals {
  /// The root mean square of each.
  [[nodiscard]] Buffer<float> sizes() const;

  Buffer<float> centre;
  Buffer<float> half_width;
};

/// Whichever fits best of a normal distribution and Student's with four or two degrees of freedom.
struct ParametricNoise {
  ParametricNoise(const Residuals& residuals, const Basis& basis);

  int freedom = 0;  ///< 0 if normal
  double scale = 1;
  double log_likelihood = 0;
};

/// The standard normal distribution function, or Student's with 2 or 4 degrees of freedom.
double noise_cdf(int freedom, double z);

}  // namespace bnpci::detail
