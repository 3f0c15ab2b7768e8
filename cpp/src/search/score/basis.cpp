#include "search/score/basis.hpp"

#include <algorithm>
#include <cmath>

#include "math/products.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
Basis::Basis(const Rows& rows, const ByPair<float>& design_effect, double log_odds)
    : weights_(narrowed(rows.counts)),
      design_effect_(design_effect),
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
          design_effect(a, b) *
          (edge_cost_ + occam_penalty(columns_[a].freedom(), columns_[b].freedom()));
    }
  }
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

void Basis::swap_scales(std::size_t column) {
  EncodedColumn& encoded = columns_[column];
  std::swap(encoded.features[0], encoded.features[1]);
  std::swap(encoded.scales[0], encoded.scales[1]);
  encoded.raw = 1 - encoded.raw;
  encoded.log_jacobian = -encoded.log_jacobian;
  const Feature level = first(column);
  std::swap_ranges(&gram_(level, 0), &gram_(level + 1, 0), &gram_(level + 1, 0));
  for (Feature f = 0; f < gram_.size(); ++f) std::swap(gram_(f, level), gram_(f, level + 1));
}

void Basis::copy_row(std::size_t column, std::size_t from, std::size_t to) {
  for (Buffer<float>& feature : columns_[column].features) feature[to] = feature[from];
}

}  // namespace bnpci::detail
