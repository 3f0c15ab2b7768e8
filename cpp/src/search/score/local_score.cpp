#include "search/score/local_score.hpp"

#include <algorithm>

#include "search/score/likelihood.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Gives each column the scale on which its neighbours predict it best. Normal scores must lead.
void choose_scales(Basis& basis, const Dag& neighbours) {
  for (std::size_t c = 0; c < basis.columns(); ++c) {
    const EncodedColumn& column = basis[c];
    if (column.scales.size() < 2) continue;
    check_cancelled();
    const bool continuous = column.kind == EncodedColumn::Kind::continuous;
    const auto score = [&](const Columns& parents, std::size_t scale) {
      const AdditiveFit fit = fit_additive(basis, c, parents, scale);
      return continuous ? continuous_gain(basis, c, fit) - fit.cost : fit.score();
    };
    std::size_t best = 0;
    double most = score(neighbours[c], 0);
    for (std::size_t scale = 1; scale < column.scales.size(); ++scale) {
      // With no parents, no scale may beat normal scores, which fit any margin.
      basis.raise_jacobian(c, scale, (score({}, scale) - score({}, 0)) / basis.total());
      const double own =
          score(neighbours[c], scale) - basis.total() * column.scales[scale].log_jacobian;
      if (own <= most) continue;
      most = own;
      best = scale;
    }
    basis.lead_with(c, best);
  }
}

}  // namespace

LocalScore::LocalScore(const Rows& rows, const ByPair<float>& design_effect, double log_odds)
    : basis_(std::make_unique<Basis>(rows, design_effect, log_odds)), blankets_(rows.columns()) {
  Basis& basis = *basis_;
  const std::size_t size = columns();
  // Normal scores first, since outliers could hide the neighbours.
  for (std::size_t c = 0; c < size; ++c) {
    if (basis[c].scales.size() > 1) basis.lead_with(c, 1);
  }
  for_tasks(size, size * size * tile_rows,
            [&](std::size_t c) { blankets_[c] = find_blanket(basis, c, tuning::max_parents); });
  choose_scales(basis, blankets_);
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
