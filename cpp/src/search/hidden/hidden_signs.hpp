// What tells an edge that a hidden cause made from one between a cause and its effect.
#pragma once

#include "search/knowledge.hpp"
#include "search/score/local_score.hpp"

namespace bnpci::detail {

/// For each pair: that neither causes the other, given that they have an edge.
ByPair<double> hidden_shares(const Columns& order, const Dag& dag,
                             const ByPair<double>& probabilities, const Knowledge& knowledge,
                             const LocalScore& local);

}  // namespace bnpci::detail
