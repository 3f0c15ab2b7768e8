// A smooth departure of the residuals' density from a normal or Student distribution.
#pragma once

#include "search/score/density.hpp"

namespace bnpci::detail {

/// log(1 + BF), where BF is the Bayes factor of the density f(z) exp(g(z)) / normaliser against f.
/// f is the parametric noise, and g is a second-order random walk over the bins of a histogram
/// (Eilers and Marx, 1996). So the noise may be skewed, bounded or have two modes.
/// `design_effect` rows count as one.
double log_spline_gain(const Residuals& residuals, const ParametricNoise& noise, const Basis& basis,
                       double design_effect);

}  // namespace bnpci::detail
