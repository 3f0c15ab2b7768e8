#include "search/score/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

double regression_score(const Basis& basis, std::size_t child, const Columns& parents,
                        const AdditiveFit& fit) {
  const EncodedColumn& column = basis[child];
  if (column.nominal() && column.classes() > tuning::max_logit_classes) {
    // Bayes's rule on normal parents is what can be afforded. No gain can pass the information.
    return -column.information() * std::expm1(-fit.gain / column.information()) - fit.cost;
  }
  const auto score = [&](const AdditiveFit& of) {
    return (column.nominal() ? logit_gain : ordinal_gain)(basis, child, of) - of.cost;
  };
  // Least squares may take waves only to follow the bend that the link has anyway.
  const AdditiveFit linear = fit_linear(basis, child, parents);
  return linear.features == fit.features ? score(fit) : log_add(score(fit), score(linear));
}

}  // namespace

double log_likelihood(const Basis& basis, std::size_t child, const Columns& parents,
                      const AdditiveFit& fit) {
  const EncodedColumn& column = basis[child];
  if (column.kind == EncodedColumn::Kind::inert) return 0;
  if (column.kind == EncodedColumn::Kind::continuous) {
    double total = no_evidence;
    for (std::size_t scale = 0; scale < column.scales.size(); ++scale) {
      const AdditiveFit own = scale == 0 ? fit : fit_additive(basis, child, parents, scale);
      total = log_add(total, continuous_gain(basis, child, own) - own.cost -
                                 basis.total() * column.scales[scale].log_jacobian);
    }
    return total;
  }
  if (parents.empty()) return 0;

  const auto is_discrete = [&](std::size_t parent) { return basis[parent].classes() > 0; };
  if (!std::all_of(parents.begin(), parents.end(), is_discrete))
    return regression_score(basis, child, parents, fit);

  double table = table_gain(basis, child, parents);
  for (const std::size_t parent : parents) {
    const double design_effect = basis.design_effect(parent, child);
    const auto freedom = [&](std::size_t c) { return static_cast<double>(basis[c].classes() - 1); };
    table -= design_effect * basis.edge_cost(parent, child) +
             (design_effect - 1) * basis.occam_penalty(freedom(parent), freedom(child));
  }
  // Among categories alone, a regression costs far more and seldom scores higher.
  const auto is_nominal = [&](std::size_t parent) { return basis[parent].nominal(); };
  if (column.nominal() && std::isfinite(table) &&
      std::all_of(parents.begin(), parents.end(), is_nominal))
    return table;
  return log_add(table, regression_score(basis, child, parents, fit)) - std::log(2.0);
}

std::uint64_t work_of(const Basis& basis, std::size_t child, const AdditiveFit& fit) {
  constexpr std::size_t passes = 16;
  const EncodedColumn& column = basis[child];
  const std::size_t fits = column.nominal() ? std::min(column.classes(), tuning::max_logit_classes)
                                            : column.scales.size();
  return std::uint64_t{basis.rows()} * (fit.features.size() + 1) * passes * fits;
}

double misfit_of(const Basis& basis, std::size_t child, const Columns& parents) {
  if (basis[child].kind != EncodedColumn::Kind::continuous || parents.empty()) return 0;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t scale = 0; scale < basis[child].scales.size(); ++scale)
    least = std::min(least, continuous_misfit(basis, child, parents,
                                              fit_additive(basis, child, parents, scale)));
  return least;
}

}  // namespace bnpci::detail
