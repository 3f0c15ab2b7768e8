// An additive fit of a column on its parents, from the correlations of their features alone.
#pragma once

#include <vector>

#include "math/cholesky.hpp"
#include "search/score/basis.hpp"

namespace bnpci::detail {

AdditiveFit fit_additive(const Basis& basis, std::size_t child, const Columns& parents,
                         std::size_t scale = 0);

/// The same with no waves.
AdditiveFit fit_linear(const Basis& basis, std::size_t child, const Columns& parents);

/// For each of the others, the best first.
std::vector<Candidate> propose(const Basis& basis, std::size_t child, const AdditiveFit& fit,
                               const Columns& others);

/// For each of the others, in their order.
std::vector<Association> associations(const Basis& basis, std::size_t child, const AdditiveFit& fit,
                                      const Columns& others);

/// The columns that best predict one: in a sparse graph its parents, children and their parents.
Columns find_blanket(const Basis& basis, std::size_t child, std::size_t most);

/// The correlations among some features, factorised.
Cholesky factorised(const Basis& basis, const std::vector<Feature>& features);

/// The coefficients of `target` on those features.
std::vector<double> coefficients(const Basis& basis, const Cholesky& factor,
                                 const std::vector<Feature>& features, Feature target);

}  // namespace bnpci::detail
