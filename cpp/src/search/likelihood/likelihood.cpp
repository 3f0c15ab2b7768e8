#include "search/likelihood/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {

double log_likelihood(const Basis& basis, std::size_t child, const Columns& parents,
                      const AdditiveFit& fit) {
  const Encoded& column = basis[child];
  if (column.kind == Encoded::Kind::inert) return 0;
  if (column.kind == Encoded::Kind::measured) {
    const double first = measured_gain(basis, child, fit) - fit.cost;
    if (column.scales.size() == 1) return first;
    const AdditiveFit other = fit_additive(basis, child, parents, 1);
    return log_add(first, measured_gain(basis, child, other) - other.cost +
                              basis.total() * column.log_jacobian);
  }
  if (parents.empty()) return 0;

  const auto regression = [&] {
    if (!column.nominal()) return ordinal_gain(basis, child, fit) - fit.cost;
    if (column.classes() <= tuning::max_logit_classes)
      return logit_gain(basis, child, fit) - fit.cost;
    // Bayes's rule on normal parents is what can be afforded. No gain can pass the information.
    return -column.information() * std::expm1(-fit.gain / column.information()) - fit.cost;
  };
  const auto is_discrete = [&](std::size_t parent) { return basis[parent].classes() > 0; };
  if (!std::all_of(parents.begin(), parents.end(), is_discrete)) return regression();

  double table = table_gain(basis, child, parents);
  for (const std::size_t parent : parents) {
    const double inflation = basis.inflation(parent, child);
    const auto freedom = [&](std::size_t c) { return static_cast<double>(basis[c].classes() - 1); };
    table -= inflation * basis.edge_cost() +
             (inflation - 1) * basis.occam(freedom(parent), freedom(child));
  }
  // Among categories alone, a regression costs far more and seldom scores higher.
  const auto is_nominal = [&](std::size_t parent) { return basis[parent].nominal(); };
  if (column.nominal() && std::isfinite(table) &&
      std::all_of(parents.begin(), parents.end(), is_nominal))
    return table;
  return log_add(table, regression()) - std::log(2.0);
}

}  // namespace bnpci::detail
