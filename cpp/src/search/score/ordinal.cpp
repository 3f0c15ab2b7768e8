#include <algorithm>
#include <cmath>
#include <limits>

#include "math/float_columns.hpp"
#include "math/float_math.hpp"
#include "math/maximise.hpp"
#include "math/special.hpp"
#include "search/score/likelihood.hpp"
#include "search/score/mean_model.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// logit P(class <= k) = L(z) + skew z^2, where z = cut_k - level, and L(z) is the log odds of the
/// normal distribution. The skew lets the hidden noise be that of a waiting time or of an
/// overdispersed count. The point has a slope for each term, then the cuts, then the skew.
class CumulativeLink final : public Objective {
 public:
  CumulativeLink(const Basis& basis, const EncodedColumn& column, const MeanModel& level,
                 const AdditiveFit& fit)
      : basis_(basis),
        column_(column),
        level_(level),
        cut_curvature_(column.classes() - 1, 1),
        hidden_(basis.rows()),
        below_(basis.rows()),
        above_(basis.rows()),
        by_skew_(basis.rows()) {
    for (const Feature feature : fit.features) terms_.push_back(basis.values(feature));
    for (const Buffer<float>& term : level.further().terms()) terms_.push_back(term.data());
    // As if the hidden level were normal, and its classes kept what their means keep of it.
    double share = 0;
    double last_density = 0;
    for (std::size_t k = 0; k < column.classes(); ++k) {
      const double own = column.class_rows[k] / basis.total();
      share = std::min(share + own, 1 - 1e-12);
      const bool last = k + 1 == column.classes();
      const double density = last ? 0 : normal_density(cuts_.emplace_back(normal_quantile(share)));
      kept_ += std::pow(density - last_density, 2) / own;
      const double scale = basis.total() / own;
      if (!last) cut_curvature_.at(k, k) += scale * density * density;
      if (k > 0) cut_curvature_.at(k - 1, k - 1) += scale * last_density * last_density;
      if (k > 0 && !last) cut_curvature_.at(k, k - 1) = -scale * density * last_density;
      last_density = density;
    }
    cut_curvature_.factorise(0);
    const double explained = (1 - level.further().variance()) / kept_;
    level_variance_ = 1 / std::max(1 - explained, 0.05) - 1;
    // The cuts can undo most of a change of skew. What they cannot grows with the level's share.
    for (const double cut : cuts_) {
      const auto z = static_cast<float>(cut / std::sqrt(1 + level_variance_));
      cuts_by_skew_.push_back(-(z * z + std::max(explained, 0.0)) / normal_log_odds_slope(z));
    }
    skew_information_ =
        tuning::link_skew_information * basis.total() * kept_ * std::clamp(explained, 0.0, 1.0);
  }

  /// Minus the log Occam factor of the skew.
  [[nodiscard]] double skew_cost() const {
    return std::log1p(skew_information_ / skew_precision) / 2;
  }

  [[nodiscard]] std::vector<double> start() const {
    const double stretch = std::sqrt(1 + level_variance_);
    std::vector<double> point = level_.slopes();
    point.insert(point.end(), level_.further().slopes().begin(), level_.further().slopes().end());
    for (double& slope : point) slope *= stretch / std::sqrt(kept_);
    for (const double cut : cuts_) point.push_back(cut * stretch);
    point.push_back(0);
    return point;
  }

  double evaluate(const std::vector<double>& point, std::vector<double>& gradient) override {
    constexpr float far = 1e4;
    const std::size_t n = basis_.rows();
    std::vector<float> edges{-far};
    for (std::size_t k = terms_.size(); k + 1 < point.size(); ++k)
      edges.push_back(static_cast<float>(point[k]));
    edges.push_back(far);
    const auto skew = static_cast<float>(point.back());
    if (!std::is_sorted(edges.begin(), edges.end()) || std::abs(skew) > tuning::max_link_skew)
      return -std::numeric_limits<double>::infinity();

    float* hidden = hidden_.data();
    float* below = below_.data();
    float* above = above_.data();
    const std::uint16_t* label = column_.label.data();
    std::fill_n(hidden, n, 0.0F);
    terms_.add_combination(point.data(), 0, n, hidden);
    for (std::size_t i = 0; i < n; ++i) {
      below[i] = edges[label[i]];
      above[i] = edges[label[i] + 1U];
    }
    // Each becomes the derivative by its cut, and `hidden` the log probability.
    for_rows(n, [=, by_skew = by_skew_.data(), weight = basis_.weights()](std::size_t i) {
      const float low = std::min(std::max(below[i] - hidden[i], -7.0F), 7.0F);
      const float high = std::min(std::max(above[i] - hidden[i], -7.0F), 7.0F);
      const float low_odds = fast_expf(normal_log_odds(low) + skew * low * low);
      const float high_odds = fast_expf(normal_log_odds(high) + skew * high * high);
      const float low_rest = 1 / (1 + low_odds);
      const float high_rest = 1 / (1 + high_odds);
      const float chance = std::max((high_odds - low_odds) * low_rest * high_rest, 0.0F) + 1e-12F;
      const float scale = weight[i] / chance;
      const float by_low = -scale * low_odds * low_rest * low_rest;
      const float by_high = scale * high_odds * high_rest * high_rest;
      below[i] = by_low * (normal_log_odds_slope(low) + 2 * skew * low);
      above[i] = by_high * (normal_log_odds_slope(high) + 2 * skew * high);
      by_skew[i] = by_low * low * low + by_high * high * high;
      hidden[i] = fast_logf(chance);
    });
    const double value = float_sum(n, basis_.weights(), hidden);
    std::vector<double> by_class(2 * column_.classes());
    load_ahead(
        n, [=](std::size_t i) { return label[i]; },
        [=, sums = by_class.data()](std::size_t i, std::size_t k) {
          add_to<2>(sums + 2 * k, f64x4{below[i], above[i], 0, 0});
        });
    add_multiple(above, 1, n, below);
    std::fill_n(gradient.begin(), terms_.size(), 0.0);
    for_tiles(n, [&](std::size_t first, std::size_t rows) {
      terms_.subtract_products(below + first, first, rows, gradient.data());
    });
    for (std::size_t k = 0; k < cuts_.size(); ++k)
      gradient[terms_.size() + k] = by_class[2 * k + 1] + by_class[2 * k + 2];
    gradient.back() = float_sum(n, by_skew_.data()) - skew_precision * skew;
    return value - skew_precision * skew * skew / 2;
  }

  void precondition(std::vector<double>& direction) const override {
    double* cuts = &direction[terms_.size()];
    double& skew = direction.back();
    skew = (skew + dot(cuts, cuts_by_skew_.data(), cuts_.size())) /
           (skew_information_ + skew_precision);
    level_.factor().forward(direction.data());
    level_.factor().backward(direction.data());
    for (std::size_t k = 0; k < terms_.size(); ++k) direction[k] /= kept_ * basis_.total();
    cut_curvature_.forward(cuts);
    cut_curvature_.backward(cuts);
    for (std::size_t k = 0; k < cuts_.size(); ++k) cuts[k] += skew * cuts_by_skew_[k];
  }

 private:
  static constexpr double skew_precision =
      1 / (tuning::link_skew_deviation * tuning::link_skew_deviation);

  const Basis& basis_;
  const EncodedColumn& column_;
  const MeanModel& level_;
  FloatColumns terms_;
  std::vector<double> cuts_;   // with no parents
  double kept_ = 0;            // the share of the hidden level's variance that is between classes
  double level_variance_ = 0;  // over that of the noise
  double skew_information_ = 0;
  std::vector<double> cuts_by_skew_;
  Cholesky cut_curvature_;
  Buffer<float> hidden_;
  Buffer<float> below_;
  Buffer<float> above_;
  Buffer<float> by_skew_;
};

}  // namespace

double ordinal_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit) {
  const MeanModel level(basis, child, fit);
  CumulativeLink link(basis, basis[child], level, fit);
  return maximise(link, link.start(), tuning::likelihood_tolerance, tuning::max_likelihood_steps) +
         basis[child].information() - level.further().cost() - link.skew_cost();
}

}  // namespace bnpci::detail
