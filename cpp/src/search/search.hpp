// The search over causal orders, from complete rows to a graph.
#pragma once

#include <functional>

#include "search/canonical_table.hpp"
#include "search/confirm/tests.hpp"
#include "search/knowledge.hpp"

namespace bnpci::detail {

struct SearchResult {
  Columns order;
  Dag dag;
  /// Of each arrow. Empty until the search ends.
  ByPair<double> probabilities;
  bool capped = false;
  bool exhausted = false;
  /// Tests that overruled the score, and the arrows that they rule out.
  std::vector<Query> separations = {};
  std::vector<Arrow> forbidden = {};
  std::optional<double> p_model = {};
  /// The share of each pair's probability that belongs to a hidden cause, if those are allowed for.
  ByPair<double> hidden_shares = ByPair<double>();
  /// Otherwise, the edges that look like one's work.
  std::vector<Arrow> suspect = {};
};

/// `report` gets the best graph so far now and then.
SearchResult search_orders(const CanonicalTable& table, const Knowledge& knowledge, Tests& tests,
                           const SearchOptions& options,
                           const std::function<void(const SearchResult&)>& report);

}  // namespace bnpci::detail
