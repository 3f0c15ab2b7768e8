// From a question about series to one about the columns of their lagged table, and back.
#pragma once

#include "bnpci/series.hpp"
#include "search/canonical_table.hpp"
#include "search/knowledge.hpp"

namespace bnpci::detail {

/// Validates it, and leaves out the required edges. Those may form a cycle, since feedback takes
/// time.
Knowledge knowledge_of_series(SearchOptions search, std::size_t series,
                              const ColumnName& name = name_by_position);

/// Only the present has causes, and the caller's knowledge holds at every lag.
SearchOptions options_for_terms(const LaggedTable& table, const SearchOptions& search);

/// Short lags and a series's own past are likelier causes.
ColumnRoles roles_of_terms(const LaggedTable& table, const SearchOptions& for_terms);

Graph graph_of_series(const LaggedTable& table, const Graph& of_terms);

}  // namespace bnpci::detail
