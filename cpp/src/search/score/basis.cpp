#include "search/score/basis.hpp"

#include <algorithm>
#include <cmath>

#include "math/products.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
Basis::Basis(const Rows& rows, ByPair<float> design_effect, double log_odds,
             ByPair<float> log_prior_odds)
    : weights_(narrowed(rows.counts)),
      design_effect_(std::move(design_effect)),
      log_prior_odds_(std::move(log_prior_odds)),
      log_odds_(log_odds),
      edge_cost_(std::log(static_cast<double>(rows.columns())) - log_odds) {
  const double observations = Counts(rows.counts.data(), rows.size()).total();
  total_ = std::min(observations, tuning::max_search_total);
  for (float& weight : weights_) weight *= static_cast<float>(total_ / observations);
  columns_ = encode(rows, weights_);
  for (std::size_t c = 0; c < columns(); ++c) {
    first_.push_back(owner_.size());
    owner_.resize(owner_.size() + columns_[c].features.size(), c);
  }
  correlate();
  entry_costs_ = ByPair<double>(columns());
  for (std::size_t a = 0; a < columns(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      entry_costs_(a, b) = entry_costs_(b, a) =
          design_effect_(a, b) *
          (edge_cost(a, b) + occam_penalty(columns_[a].freedom(), columns_[b].freedom()));
    }
  }
}

void Basis::inflate(std::size_t a, std::size_t b, double factor) {
  design_effect_(b, a) = design_effect_(a, b) *= static_cast<float>(factor);
  entry_costs_(b, a) = entry_costs_(a, b) *= factor;
}

void Basis::correlate() {
  const auto feature = [&](Feature f) {
    return [at = values(f)](std::size_t row) { return double{at[row]}; };
  };
  const auto share = [at = weights(), scale = 1 / total_](std::size_t row) {
    return at[row] * scale;
  };
  gram_ = ByPair<double>(owner_.size(), weighted_products(owner_.size(), rows(), feature, share));
}

double Basis::occam_penalty(double of_parent, double of_child) const {
  // What noise alone would gain, which is more than a half for each where they use up the rows.
  const double used = std::min(std::max(of_parent, of_child) / total_, 0.9);
  const double count = of_parent * of_child;
  const double by_chance = -count / 2 * std::log1p(-used) / used;
  return by_chance * (1 + std::log1p(tuning::coefficient_variance * total_ / count));
}

void Basis::lead_with(std::size_t column, std::size_t scale) {
  if (scale == 0) return;
  EncodedColumn& encoded = columns_[column];
  std::swap(encoded.features[0], encoded.features[scale]);
  std::swap(encoded.scales[0], encoded.scales[scale]);
  encoded.raw = encoded.raw == 0 ? scale : encoded.raw == scale ? 0 : encoded.raw;
  const Feature a = first(column);
  const Feature b = a + scale;
  std::swap_ranges(&gram_(a, 0), &gram_(a, 0) + gram_.size(), &gram_(b, 0));
  for (Feature f = 0; f < gram_.size(); ++f) std::swap(gram_(f, a), gram_(f, b));
}

void Basis::copy_row(std::size_t column, std::size_t from, std::size_t to) {
  for (Buffer<float>& feature : columns_[column].features) feature[to] = feature[from];
}

}  // namespace bnpci::detail
