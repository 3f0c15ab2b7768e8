// Whether a table is as the search's model has it.
//
// The model says that columns with no edge are exactly unrelated, given the parents. In most real
// tables everything is faintly related to everything, through causes that nobody measured, and more
// rows only turn that misfit into false certainty.
#pragma once

#include "search/knowledge.hpp"
#include "search/score/local_score.hpp"

namespace bnpci::detail {

struct ModelCheck {
  /// The posterior probability that the table is exactly sparse, as the model has it.
  double p_sparse = 0;
  /// The same if the model allows for some hidden causes, which relate a share of the pairs
  /// faintly.
  double p_sparse_or_hidden = 0;
  /// The posterior mean of that share.
  double faint_share = 0;
};

ModelCheck check_model(const Columns& order, const Dag& dag, const Knowledge& knowledge,
                       const LocalScore& local);

/// Many orders then score alike, and the best is no truer than the rest.
bool is_far_from_sparse(const Columns& order, const Dag& dag, const Knowledge& knowledge,
                        const LocalScore& local);

}  // namespace bnpci::detail
