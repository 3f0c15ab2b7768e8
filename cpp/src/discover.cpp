#include "bnpci/discover.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "runtime/context.hpp"
#include "search/confirm.hpp"
#include "search/imputation.hpp"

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

detail::CanonicalTable canonical(const std::vector<Column>& table, const Options& options) {
  std::vector<Query> each;
  for (std::size_t position = 1; position < table.size(); ++position)
    each.push_back({0, position, {}});
  detail::Table checked(table, each, options, detail::name_by_position);
  const detail::Table::Sample sample(checked, checked.copies(detail::first_columns(table.size())));
  if (sample.size() == 0) throw std::invalid_argument("counts or clusters leave no rows");
  detail::CanonicalTable found(sample, table.size());
  detail::fill_gaps(found.rows);
  return found;
}

}  // namespace

Graph discover(const std::vector<Column>& table, const SearchOptions& search,
               const Options& options) {
  validate(table, search, options);
  const detail::Context context(options);
  detail::CanonicalTable data = canonical(table, options);
  const Columns& positions = data.positions;
  const detail::Knowledge knowledge(search, positions);
  const double cutoff = log_odds(search.threshold) - log_odds(options.prior);
  const auto report = [&](const detail::Confirmation& so_far) {
    if (search.on_graph) search.on_graph(so_far.graph(positions));
  };
  detail::Confirmation confirmation(detail::search_orders(data, knowledge, -cutoff, search.bounded,
                                                          [&](const detail::Found& found) {
                                                            report({found, knowledge, cutoff});
                                                          }),
                                    knowledge, cutoff);
  report(confirmation);
  const auto run_tests = [&](std::vector<Query> queries) {
    for (Query& query : queries) {
      query = {positions[query.x], positions[query.y], std::move(query.z)};
      for (std::size_t& column : query.z) column = positions[column];
    }
    std::vector<Result> results =
        search.run_tests ? search.run_tests(queries) : ci_tests(table, queries, options);
    if (results.size() != queries.size())
      throw std::invalid_argument("run_tests must give a result for each query");
    return results;
  };
  confirmation.run(run_tests, [&] { report(confirmation); });
  return confirmation.graph(positions);
}

}  // namespace bnpci
