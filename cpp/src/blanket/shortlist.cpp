#include "blanket/shortlist.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/float_math.hpp"
#include "search/score/least_squares.hpp"

namespace bnpci::detail {

Shortlist::Shortlist(const CanonicalTable& table, std::size_t target, Columns columns)
    : columns_(with(std::move(columns), target)), target_(places({target})[0]) {
  const Rows& all = table.rows;
  Rows rows{{}, {}, copy_of(all.counts), copy_of(all.digests), {}};
  ByPair<float> design_effect(columns_.size(), 1);
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    rows.values.push_back(copy_of(all.values[columns_[k]]));
    rows.categorical.push_back(all.categorical[columns_[k]]);
    design_effect(k, target_) = design_effect(target_, k) =
        table.design_effect_with_target[columns_[k]];
  }
  // Even prior odds leave Bayes factors.
  basis_ =
      std::make_unique<Basis>(rows, std::move(design_effect), 0, ByPair<float>(columns_.size()));
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    if ((*basis_)[k].scales.size() > 1) basis_->lead_with(k, 1);  // Normal scores resist outliers.
  }
}

Columns Shortlist::places(const Columns& columns) const {
  Columns found;
  for (const std::size_t column : columns)
    found.push_back(static_cast<std::size_t>(
        std::lower_bound(columns_.begin(), columns_.end(), column) - columns_.begin()));
  return found;
}

AdditiveFit Shortlist::fit(const Columns& parents) const {
  check_cancelled();
  return fit_additive(*basis_, target_, places(parents));
}

std::optional<Candidate> Shortlist::best_addition(const Columns& parents,
                                                  const Columns& others) const {
  const std::vector<Candidate> found = propose(*basis_, target_, fit(parents), places(others));
  if (found.empty()) return std::nullopt;
  Candidate best =
      *std::max_element(found.begin(), found.end(),
                        [](const Candidate& a, const Candidate& b) { return a.score < b.score; });
  best.parent = columns_[best.parent];
  return best;
}

Unexplained Shortlist::unexplained(const Columns& parents) const {
  const Basis& basis = *basis_;
  const std::vector<Feature> features = fit(parents).features;
  const Cholesky factor = factorised(basis, features);
  Unexplained left;
  for (std::size_t k = 0; k < std::min(basis[target_].own(), basis[target_].features.size()); ++k) {
    Buffer<float>& own = left.emplace_back(copy_of(basis[target_].features[k]));
    const std::vector<double> slopes =
        coefficients(basis, factor, features, basis.first(target_) + k);
    for (std::size_t f = 0; f < features.size(); ++f)
      add_multiple(basis.values(features[f]), -slopes[f], basis.rows(), own.data());
  }
  return left;
}

}  // namespace bnpci::detail
