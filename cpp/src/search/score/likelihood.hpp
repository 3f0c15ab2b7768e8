// The score of a column given its parents: a log marginal likelihood, with the edges' log prior.
// Only differences for one child have meaning. docs/formulas.md has the models.
#pragma once

#include "search/score/least_squares.hpp"

namespace bnpci::detail {

double log_likelihood(const Basis& basis, std::size_t child, const Columns& parents,
                      const AdditiveFit& fit);

/// About how many values that reads.
std::uint64_t work_of(const Basis& basis, std::size_t child, const AdditiveFit& fit);

/// What a better model of a measured child could still gain, as far as that shows: how much its
/// residual depends on its parents, beyond chance. It is 0 for other kinds.
double misfit_of(const Basis& basis, std::size_t child, const Columns& parents);

// The parts of these, each over the child alone and before the fit's cost.

/// An additive level with interactions, a spread that may vary, and any density of the residual.
double continuous_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit);
double continuous_misfit(const Basis& basis, std::size_t child, const Columns& parents,
                         const AdditiveFit& fit);
/// Classes as intervals of a hidden level with normal noise (McCullagh, 1980).
double ordinal_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit);
/// Multinomial logistic regression.
double logit_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit);
/// A Dirichlet distribution for each combination of discrete parents; minus infinity if too many.
double table_gain(const Basis& basis, std::size_t child, const Columns& parents);

}  // namespace bnpci::detail
