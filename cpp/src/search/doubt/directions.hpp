// Each direction's probability, averaged over tables that are exactly sparse, where the model's
// verdict holds, and those that are only roughly so, where there are only weak signs.
#pragma once

#include "search/doubt/signs.hpp"
#include "search/knowledge.hpp"

namespace bnpci::detail {

/// Shares each pair's probability anew between its directions, where the knowledge allows both:
/// p_model (the model's share) + (1 - p_model) (the share that the signs give).
void doubt_directions(ByPair<double>& probabilities, double p_model, const Columns& order,
                      const Dag& dag, const Knowledge& knowledge, const Signs& signs);

}  // namespace bnpci::detail
