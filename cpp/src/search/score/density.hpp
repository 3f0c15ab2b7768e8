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

  /// The probability below each centre + side × half width.
  [[nodiscard]] Buffer<float> probabilities(const Residuals& residuals, float side) const;

  int freedom = 0;  ///< 0 if normal
  double scale = 1;
  double log_likelihood = 0;
};

/// The log Bayes factor of a Pólya tree against its centre (Berger and Guglielmi, 2001), mixed
/// with the centre itself. `design_effect` rows count as one.
double polya_gain(const Residuals& residuals, const ParametricNoise& centre, const Basis& basis,
                  double design_effect);

}  // namespace bnpci::detail
