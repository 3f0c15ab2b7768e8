// From the best graph with no hidden cause to one that allows for them.
#pragma once

#include <vector>

#include "search/doubt/signs.hpp"
#include "search/hidden/double_colliders.hpp"
#include "search/search.hpp"

namespace bnpci::detail {

/// Removes the edges that the colliders explain, adds the faint ones that hidden causes make
/// likely, and fills in `hidden_shares`. `faint_share` is that of `ModelCheck`.
SearchResult with_hidden_causes(SearchResult found, const std::vector<DoubleCollider>& colliders,
                                double faint_share, const Knowledge& knowledge,
                                const LocalScore& local);

/// The edges of `dag` that such a result puts down to a hidden cause.
std::vector<Arrow> suspect_edges(const Dag& dag, const SearchResult& confounded);

/// Knowledge that rules out one direction does not prove the other. Of what the data alone would
/// have left to the first, half goes to a hidden cause.
void doubt_given_directions(SearchResult& found, const Knowledge& knowledge, const Signs& signs);

}  // namespace bnpci::detail
