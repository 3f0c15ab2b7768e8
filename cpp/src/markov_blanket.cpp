#include "bnpci/blanket.hpp"

#include <stdexcept>
#include <string>
#include <utility>

#include "blanket/selection.hpp"
#include "runtime/context.hpp"

namespace bnpci {
namespace {

void validate_blanket(const std::vector<Column>& table, std::size_t target,
                      const BlanketOptions& search, const Options& options) {
  if (!std::holds_alternative<Adaptive>(options.method))
    throw std::invalid_argument("a Markov blanket needs the adaptive method");
  if (table.size() < 2)
    throw std::invalid_argument("the table needs two columns, got " + std::to_string(table.size()));
  if (detail::contains(search.given, target))
    throw std::invalid_argument("the target must not be among the given columns");
  detail::validate_queries({{target, target == 0 ? 1U : 0U, search.given}}, table.size());
}

/// On the rows that have the target.
detail::CanonicalTable table_for_target(const std::vector<Column>& table, std::size_t target,
                                        const BlanketOptions& search, const Options& options) {
  std::vector<Query> each{{target, target, search.given}};
  for (std::size_t column = 0; column < table.size(); ++column) {
    if (!detail::contains(search.given, column)) each.push_back({target, column, {}});
  }
  detail::Table checked(table, each, options, detail::name_by_position);
  const detail::Exclusions left_out{checked.exclusions({target}).missing,
                                    checked.copies(detail::first_columns(table.size())).copies};
  const detail::Table::Sample sample(checked, left_out);
  if (sample.size() == 0) throw std::invalid_argument("no row has a value of the target");
  return {sample, table.size(), target};
}

Blanket by_positions(Blanket blanket, const detail::Columns& positions) {
  for (BlanketMember& member : blanket.members) {
    member.column = positions[member.column];
    for (std::size_t& column : member.stand_ins) column = positions[column];
  }
  for (std::size_t& column : blanket.leaks) column = positions[column];
  return blanket;
}

}  // namespace

Blanket markov_blanket(const std::vector<Column>& table, std::size_t target,
                       const BlanketOptions& search, const Options& options) {
  validate_blanket(table, target, search, options);
  const detail::Context context(options);
  const detail::CanonicalTable data = table_for_target(table, target, search, options);
  const detail::Columns places = detail::places_in(data.positions);
  Options testing = options;
  testing.contrasts = false;
  const auto run_tests = [&](std::vector<Query> queries, std::size_t /*sample*/) {
    return detail::run_by_positions(detail::in_positions(std::move(queries), data.positions), table,
                                    search.run_tests, testing);
  };
  detail::Tests tests(run_tests, 0, 0);
  detail::Columns given;
  for (const std::size_t position : search.given) given.push_back(places[position]);
  detail::Selection selection(data, places[target], given, tests);
  selection.run([&] {
    if (search.on_blanket) search.on_blanket(by_positions(selection.so_far(), data.positions));
  });
  return by_positions(selection.finished(), data.positions);
}

}  // namespace bnpci
