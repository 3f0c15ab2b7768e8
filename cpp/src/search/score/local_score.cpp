#include "search/score/local_score.hpp"

#include <algorithm>
#include <cmath>

#include "search/score/likelihood.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The scale on which a column's neighbours predict it best. Normal scores must lead.
std::size_t best_scale(Basis& basis, std::size_t c, const Columns& neighbours) {
  const EncodedColumn& column = basis[c];
  if (column.scales.size() < 2) return column.scales.size();
  check_cancelled();
  const bool continuous = column.kind == EncodedColumn::Kind::continuous;
  const auto score = [&](const Columns& parents, std::size_t scale) {
    const AdditiveFit fit = fit_additive(basis, c, parents, scale);
    return continuous ? continuous_gain(basis, c, fit) - fit.cost : fit.score();
  };
  std::size_t best = 0;
  double most = score(neighbours, 0);
  const double alone = score({}, 0);
  for (std::size_t scale = 1; scale < column.scales.size(); ++scale) {
    // With no parents, no scale may beat normal scores, which fit any margin.
    basis.raise_jacobian(c, scale, (score({}, scale) - alone) / basis.total());
    const double own = score(neighbours, scale) - basis.total() * column.scales[scale].log_jacobian;
    if (own <= most) continue;
    most = own;
    best = scale;
  }
  return best;
}

/// The columns of other series that could be a child's parents.
Columns other_series(const ColumnRoles& roles, std::size_t child) {
  Columns found;
  for (std::size_t c = 0; c < roles.present.size(); ++c) {
    if (roles.present[c].value_or(child) != child &&
        roles.log_prior_odds(c, child) > ColumnRoles::ruled_out)
      found.push_back(c);
  }
  return found;
}

/// Hidden drivers and bursts of volatility relate all real series faintly, and a link must stand
/// out from that. Nearly all pairs have no link, so their mean chi-squared shows by how much, as in
/// genomic control (Devlin and Roeder, 1999).
void allow_for_background(Basis& basis, const ColumnRoles& roles, const Dag& blankets) {
  double total = 0;
  double count = 0;
  for (std::size_t child = 0; child < basis.columns(); ++child) {
    if (!roles.has_causes(child)) continue;
    check_cancelled();
    Columns apart = other_series(roles, child);
    for (const std::size_t near : blankets[child]) apart = without(std::move(apart), near);
    const std::vector<Association> seen =
        associations(basis, child, fit_additive(basis, child, blankets[child]), apart);
    for (std::size_t i = 0; i < apart.size(); ++i) {
      if (seen[i].freedom == 0 || seen[i].freedom > tuning::max_checked_freedom) continue;
      total += seen[i].statistic / seen[i].freedom / basis.design_effect(child, apart[i]);
      ++count;
    }
  }
  const double factor =
      (total - tuning::background_margin * std::sqrt(count)) / std::max(count, 1.0);
  for (std::size_t child = 0; child < basis.columns() && factor > 1; ++child) {
    for (const std::size_t other :
         roles.has_causes(child) ? other_series(roles, child) : Columns()) {
      if (!roles.has_causes(other) || other < child) basis.inflate(child, other, factor);
    }
  }
}

}  // namespace

LocalScore::LocalScore(const Rows& rows, const CanonicalTable& table, double log_odds)
    : basis_(
          std::make_unique<Basis>(rows, table.design_effect, log_odds, table.roles.log_prior_odds)),
      blankets_(rows.columns()) {
  Basis& basis = *basis_;
  const ColumnRoles& roles = table.roles;
  const std::size_t size = columns();
  // Normal scores first, since outliers could hide the neighbours.
  for (std::size_t c = 0; c < size; ++c) {
    if (basis[c].scales.size() > 1 && (!roles.any() || roles.is_copy[c])) basis.lead_with(c, 1);
  }
  for_tasks(size, size * size * tile_rows, [&](std::size_t c) {
    if (roles.has_causes(c)) blankets_[c] = find_blanket(basis, c, tuning::max_parents);
  });
  for (std::size_t c = 0; c < size; ++c) {
    if (!roles.has_causes(c)) continue;
    const std::size_t scale = best_scale(basis, c, blankets_[c]);
    for (std::size_t copy = 0; copy < size; ++copy) {
      if (copy == c || (roles.any() && roles.is_copy[copy] && roles.present[copy] == c))
        basis.lead_with(copy, scale < basis[copy].scales.size() ? scale : basis[copy].raw);
    }
  }
  if (roles.any()) allow_for_background(basis, roles, blankets_);
}

LocalScore::~LocalScore() = default;

std::size_t LocalScore::rows() const { return basis_->rows(); }

double LocalScore::total() const { return basis_->total(); }

AdditiveFit LocalScore::fit(std::size_t child, const Columns& parents) const {
  return fit_additive(*basis_, child, parents);
}

std::vector<Candidate> LocalScore::propose(std::size_t child, const AdditiveFit& fit,
                                           const Columns& others) const {
  return detail::propose(*basis_, child, fit, others);
}

std::vector<Association> LocalScore::associations(std::size_t child, const AdditiveFit& fit,
                                                  const Columns& others) const {
  return detail::associations(*basis_, child, fit, others);
}

bool LocalScore::is_nominal(std::size_t column) const { return (*basis_)[column].nominal(); }

bool LocalScore::is_decisive(std::size_t child, const AdditiveFit& better,
                             const AdditiveFit& worse) const {
  // For rare categories, least squares can be wrong by any amount.
  const EncodedColumn& column = (*basis_)[child];
  const double lead = better.score() - worse.score();
  if (!column.nominal()) return lead > tuning::decisive_gain;
  const double rarest = *std::min_element(column.class_rows.begin(), column.class_rows.end());
  return rarest >= tuning::min_screened_class_rows &&
         lead > tuning::decisive_gain * static_cast<double>(column.classes() - 1);
}

double LocalScore::log_posterior(std::size_t child, const Columns& parents,
                                 const AdditiveFit& fit) const {
  return rows() < tuning::min_kept_score_rows ? log_likelihood(*basis_, child, parents, fit)
                                              : log_posterior(child, parents);
}

double LocalScore::log_posterior(std::size_t child, const Columns& parents) const {
  if (const std::scoped_lock lock(mutex_); kept_.count({child, parents}) > 0)
    return kept_.at({child, parents});
  const double score = log_likelihood(*basis_, child, parents, fit(child, parents));
  const std::scoped_lock lock(mutex_);
  return kept_[{child, parents}] = score;
}

double LocalScore::gain(std::size_t child, const Columns& parents, std::size_t parent) const {
  return log_posterior(child, parents) - log_posterior(child, without(parents, parent)) +
         edge_cost(parent, child);
}

std::uint64_t LocalScore::work(std::size_t child, const AdditiveFit& fit) const {
  return work_of(*basis_, child, fit);
}

double LocalScore::misfit(std::size_t child, const Columns& parents) const {
  return misfit_of(*basis_, child, parents);
}

double LocalScore::edge_cost(std::size_t a, std::size_t b) const {
  return basis_->entry_cost(a, b);
}

double LocalScore::design_effect(std::size_t a, std::size_t b) const {
  return basis_->design_effect(a, b);
}

}  // namespace bnpci::detail
