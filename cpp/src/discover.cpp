#include "bnpci/discover.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "runtime/context.hpp"
#include "search/confirm/confirm.hpp"
#include "search/confirm/row_samples.hpp"
#include "search/imputation.hpp"
#include "series/lagged_search.hpp"

namespace bnpci {
namespace {

using detail::Columns;

double log_odds(double p) { return std::log(p) - std::log1p(-p); }

void validate(const std::vector<Column>& table, const SearchOptions& search,
              const Options& options) {
  if (!std::holds_alternative<Adaptive>(options.method))
    throw std::invalid_argument("the search over orders needs the adaptive method");
  if (!(search.threshold > 0 && search.threshold < 1))
    throw std::invalid_argument("threshold must be strictly between 0 and 1, got " +
                                std::to_string(search.threshold));
  const std::string size = ", got " + std::to_string(table.size());
  if (table.size() < 2) throw std::invalid_argument("the table needs two columns" + size);
  if (table.size() > max_search_columns)
    throw std::length_error("the limit is " + std::to_string(max_search_columns) + " columns" +
                            size);
}

Graph search_table(const std::vector<Column>& table, const detail::ColumnRoles& roles,
                   const SearchOptions& search, const Options& options) {
  validate(table, search, options);
  const detail::Context context(options);
  detail::CanonicalTable data = detail::complete_table(table, options);
  data.set_roles(roles);
  const Columns& positions = data.positions;
  const detail::Knowledge knowledge(search, positions);
  for (std::size_t column = 0; column < table.size(); ++column) {
    if (knowledge.required(column).size() <= max_z_columns) continue;
    throw std::length_error("the limit is " + std::to_string(max_z_columns) +
                            " required causes of one column");
  }
  Options testing = options;
  testing.contrasts = false;  // They would not follow the edges' directions.
  const detail::Rows no_rows;
  const detail::RowSamples samples(table, search.all_rows ? no_rows : data.rows, testing);
  const auto run_tests = [&](std::vector<Query> queries, std::size_t sample) {
    queries = detail::in_positions(std::move(queries), positions);
    return sample < samples.count()
               ? samples.run(queries, sample)
               : detail::run_by_positions(queries, table, search.run_tests, testing);
  };
  detail::Tests tests(run_tests, samples.count(),
                      log_odds(search.threshold) - log_odds(options.prior));
  const auto report = [&](const detail::Confirmation& so_far) {
    if (search.on_graph) search.on_graph(so_far.graph(positions, search.sparse));
  };
  const auto report_order = [&](const detail::SearchResult& found) {
    report({found, knowledge, data.roles, tests, search.hidden});
  };
  detail::Confirmation confirmation(
      detail::search_orders(data, knowledge, tests, search, report_order), knowledge, data.roles,
      tests, search.hidden);
  report(confirmation);
  confirmation.run([&] { report(confirmation); });
  return confirmation.final_graph(positions, search.sparse);
}

}  // namespace

Graph discover(const std::vector<Column>& table, const SearchOptions& search,
               const Options& options) {
  return search_table(table, {}, search, options);
}

Graph discover(const LaggedTable& table, const SearchOptions& search, const Options& options) {
  const Sampling& sampling = options.sampling;
  if (search.hidden || sampling.counts || sampling.clusters || sampling.serial)
    throw std::invalid_argument(
        "a search with lags takes none of hidden, counts, clusters and serial");
  SearchOptions own = [&] {
    const detail::Context context(options);
    return detail::options_for_terms(table, search);
  }();
  if (search.on_graph)
    own.on_graph = [&](const Graph& so_far) {
      search.on_graph(detail::graph_of_series(table, so_far));
    };
  Options with_gaps = options;
  with_gaps.nan_policy = NanPolicy::omit;  // The first change of each run is missing.
  return detail::graph_of_series(
      table, search_table(table.columns(), detail::roles_of_terms(table, own), own, with_gaps));
}

}  // namespace bnpci
