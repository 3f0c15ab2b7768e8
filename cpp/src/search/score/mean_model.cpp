#include "search/score/mean_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/float_math.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {

Stepwise::Stepwise(const Basis& basis, Buffer<float> residuals, double cost,
                   const std::vector<Feature>& features, const Cholesky& factor)
    : basis_(basis),
      residuals_(std::move(residuals)),
      cost_(cost),
      factor_(factor),
      variance_(covariance(residuals_.data(), residuals_.data())) {
  for (const Feature feature : features) features_.push_back(basis.values(feature));
}

double Stepwise::covariance(const float* a, const float* b) const {
  return float_sum(basis_.rows(), basis_.weights(), a, b) / basis_.total();
}

bool Stepwise::is_promising(const float* term) const {
  // Those already taken seldom hold more than two thirds of a new term.
  constexpr double least_new_share = 1.0 / 3;
  const double mean = float_sum(basis_.rows(), basis_.weights(), term) / basis_.total();
  const double variance = covariance(term, term) - mean * mean;
  const double shared = covariance(term, residuals_.data());
  return basis_.total() / 2 * shared * shared > least_new_share * cost_ * variance * variance_;
}

void Stepwise::offer(Buffer<float> term) {
  if (is_promising(term.data())) take_if_worthwhile(std::move(term));
}

void Stepwise::offer(const float* term) {
  if (!is_promising(term)) return;
  Buffer<float> copy(basis_.rows());
  std::copy_n(term, copy.size(), copy.data());
  take_if_worthwhile(std::move(copy));
}

void Stepwise::take_if_worthwhile(Buffer<float> term) {
  const std::size_t n = term.size();
  float* values = term.data();
  const auto mean = static_cast<float>(float_sum(n, basis_.weights(), values) / basis_.total());
  for_rows(n, [=](std::size_t i) { values[i] -= mean; });
  const double whole = covariance(values, values);
  std::vector<double> on_features(features_.size());  // minus the covariances
  Buffer<float> weighted(std::min(n, tile_rows));
  for_tiles(n, [&, out = weighted.data()](std::size_t first, std::size_t rows) {
    for_rows(rows, [=, weight = basis_.weights()](std::size_t i) {
      out[i] = weight[first + i] * values[first + i];
    });
    features_.subtract_products(out, first, rows, on_features.data());
  });
  for (double& sum : on_features) sum /= basis_.total();
  std::vector<double> on_terms;
  double left = whole - factor_.forward(on_features.data());
  for (const Buffer<float>& earlier : terms_) {
    on_terms.push_back(covariance(values, earlier.data()));
    left -= on_terms.back() * on_terms.back();
  }
  if (!(left > 1e-3 * whole)) return;  // The rest may be rounding.
  const double slope = covariance(values, residuals_.data()) / std::sqrt(left);
  const double rest = std::max(variance_ - slope * slope, 0.0) + tuning::negligible_variance;
  if (basis_.total() / 2 * std::log(variance_ / rest) <= cost_) return;

  factor_.backward(on_features.data());
  features_.add_combination(on_features.data(), 0, n, values);
  for (std::size_t k = 0; k < terms_.size(); ++k)
    add_multiple(terms_[k].data(), -on_terms[k], n, values);
  for_rows(n, [=, scale = static_cast<float>(1 / std::sqrt(left))](std::size_t i) {
    values[i] *= scale;
  });
  add_multiple(values, -slope, n, residuals_.data());
  variance_ = covariance(residuals_.data(), residuals_.data());
  slopes_.push_back(slope);
  terms_.push_back(std::move(term));
}

MeanModel::MeanModel(const Basis& basis, std::size_t child, const AdditiveFit& fit)
    : term_cost_(basis.design_effect(child, child) * (basis.occam_penalty() + tuning::term_cost)),
      factor_(factorised(basis, fit.features)),
      slopes_(coefficients(basis, factor_, fit.features, basis.first(child) + fit.scale)),
      further_(basis, subtract_effects(basis, child, fit), term_cost_, fit.features, factor_) {
  if (effects_.size() < 2) return;  // One parent's waves can follow any bend.
  const std::size_t leading = std::min(effects_.size(), tuning::max_interacting_parents);
  const auto offer_product = [&](const float* f, const float* g) {
    Buffer<float> product(basis.rows());
    for_rows(product.size(), [=, out = product.data()](std::size_t i) { out[i] = f[i] * g[i]; });
    further_.offer(std::move(product));
  };
  for (std::size_t a = 1; a < leading; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      offer_product(effects_[a].plain, effects_[b].plain);
      if (effects_[a].curved || effects_[b].curved)
        offer_product(effects_[a].values.data(), effects_[b].values.data());
    }
  }
  further_.offer(power(2));
  further_.offer(power(3));
}

Buffer<float> MeanModel::subtract_effects(const Basis& basis, std::size_t child,
                                          const AdditiveFit& fit) {
  const std::size_t n = basis.rows();
  Buffer<float> residuals = copy_of(basis[child].features[fit.scale]);
  if (fit.features.empty()) return residuals;
  double explained = 0;
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    const Feature feature = fit.features[k];
    const std::size_t parent = basis.owner(feature);
    const float* plain = basis[parent].features[basis[parent].raw].data();
    auto effect =
        std::find_if(effects_.begin(), effects_.end(), [=](auto& of) { return of.plain == plain; });
    if (effect == effects_.end())
      effect = effects_.insert(effect, {zeros<float>(n), plain, false, 0});
    effect->curved = effect->curved || basis.values(feature) != plain;
    add_multiple(basis.values(feature), slopes_[k], n, effect->values.data());
    for (std::size_t l = 0; l < slopes_.size(); ++l) {
      const double shared = slopes_[k] * slopes_[l] * basis.correlations(feature)[fit.features[l]];
      explained += shared;
      if (basis.owner(fit.features[l]) == parent) effect->variance += shared;
    }
  }
  std::stable_sort(effects_.begin(), effects_.end(),
                   [](auto& a, auto& b) { return a.variance > b.variance; });
  for (const Effect& effect : effects_) add_multiple(effect.values.data(), -1, n, residuals.data());
  squeezed_.resize(n);
  for_rows(n,
           [out = squeezed_.data(), level = basis.values(basis.first(child) + fit.scale),
            residual = residuals.data(),
            scale = static_cast<float>(1 / std::sqrt(std::max(explained, 1e-12)))](std::size_t i) {
             const float standard = (level[i] - residual[i]) * scale;
             out[i] = standard / std::sqrt(1 + standard * standard / 4);
           });
  return residuals;
}

Buffer<float> MeanModel::power(int exponent) const {
  Buffer<float> values = copy_of(squeezed_);
  for (; exponent > 1; --exponent) {
    for_rows(values.size(),
             [out = values.data(), in = squeezed_.data()](auto i) { out[i] *= in[i]; });
  }
  return values;
}

}  // namespace bnpci::detail
