// Directions that hold in halves of the rows.
//
// Near a hidden cause no graph of the columns is right, and distant ones score alike. Which of them
// a search ends in depends on its start and on the sample, and the rivals of one graph miss that.
#pragma once

#include "search/canonical_table.hpp"
#include "search/knowledge.hpp"

namespace bnpci::detail {

/// Gives each direction the mean of two log odds: its own, and that among quick searches of halves.
/// `log_odds` favours edges.
void pool_with_half_samples(ByPair<double>& probabilities, const CanonicalTable& table,
                            const Knowledge& knowledge, double log_odds);

}  // namespace bnpci::detail
