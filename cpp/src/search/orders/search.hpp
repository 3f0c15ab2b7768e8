// The search over causal orders, from complete rows to a graph.
#pragma once

#include <functional>

#include "search/canonical_table.hpp"
#include "search/knowledge.hpp"

namespace bnpci::detail {

struct SearchResult {
  Columns order;
  Dag dag;
  /// Of each arrow. Empty until the search ends.
  ByPair<double> probabilities;
  bool capped = false;
  bool exhausted = false;
};

/// `log_odds` favours edges. `report` gets the best graph so far now and then.
SearchResult search_orders(const CanonicalTable& table, const Knowledge& knowledge, double log_odds,
                           bool bounded, const std::function<void(const SearchResult&)>& report);

}  // namespace bnpci::detail
