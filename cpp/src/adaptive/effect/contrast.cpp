#include "adaptive/effect/contrast.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "math/special.hpp"
#include "regression/terms/linear.hpp"

namespace bnpci::detail {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The 0 or 1 of a two-valued column, and its fitted probability given Z.
class TwoValues {
 public:
  /// With `flipped`, the lower value counts as 1.
  explicit TwoValues(const OwnScale& scale, bool flipped = false)
      : centred_(scale.centred()), residual_(scale.residual.data()), sign_(flipped ? -1 : 1) {}

  [[nodiscard]] double value(std::size_t row) const { return sign_ * centred_[row] > 0 ? 1 : 0; }
  [[nodiscard]] double chance(std::size_t row) const {
    // A fit this near an end is a stratum with no such row, but for rounding.
    constexpr double rounding = 1e-6;
    const double fitted = value(row) - sign_ * residual_[row];
    return fitted < rounding ? 0 : fitted > 1 - rounding ? 1 : fitted;
  }

 private:
  const float* centred_;
  const float* residual_;
  double sign_;
};

/// What is left of two columns once each is also adjusted for both fits, straight and bent. One fit
/// can find what the other missed, and an exposure's misfit would shrink the slope.
std::array<Buffer<float>, 2> adjusted_for_both_fits(const std::array<const OwnScale*, 2>& columns,
                                                    const Counts& counts) {
  const std::size_t n = counts.rows();
  std::vector<Buffer<float>> shapes;
  Buffer<double> fitted(n);
  double* at = fitted.data();
  for (const OwnScale* column : columns) {
    for_rows(n, [=, whole = column->centred(), left = column->residual.data()](std::size_t i) {
      at[i] = double{whole[i]} - left[i];
    });
    const double variance = counts.dot(at, at) / counts.total();
    if (variance < tuning::rounding_share) continue;
    for_rows(n, [=, scale = 1 / std::sqrt(variance)](std::size_t i) { at[i] *= scale; });
    shapes.push_back(narrowed(fitted));
    for_rows(n, [=](std::size_t i) { at[i] /= std::sqrt(1 + at[i] * at[i]); });
    counts.centre(at);
    shapes.push_back(narrowed(fitted));
  }
  std::vector<const float*> basis(shapes.size());
  std::transform(shapes.begin(), shapes.end(), basis.begin(),
                 [](const auto& shape) { return shape.data(); });
  const LinearBasis fits(basis, basis.size(), counts);
  std::array<Buffer<float>, 2> adjusted{Buffer<float>(n), Buffer<float>(n)};
  std::vector<double> weights;
  for (std::size_t k = 0; k < 2; ++k) {
    const float* left = columns[k]->residual.data();
    for_rows(n, [&](std::size_t i) { at[i] = counts[i] * left[i]; });
    fits.solve({at, counts}, weights);
    fits.combine(weights, adjusted[k].data(), n);
    for_rows(n, [=, out = adjusted[k].data()](std::size_t i) { out[i] = left[i] - out[i]; });
  }
  return adjusted;
}

class Contraster {
 public:
  Contraster(const Features& exposure, const Features& outcome, const Counts& counts,
             const ContrastNoise& noise)
      : x_(exposure.own_scale),
        y_(outcome.own_scale),
        counts_(counts),
        noise_(noise),
        has_z_(!exposure.relevance.empty()) {
    const float* left = x_.residual.data();
    squares_ = counts.dot(left, left);
    // Satterthwaite's degrees of freedom: a few extreme rows, or a small group, can decide it all.
    const double deciding = squares_ * squares_ / counts.sum([=](std::size_t i) {
      return (double{left[i]} * left[i]) * (double{left[i]} * left[i]);
    });
    const double fitted = 1 + std::max(exposure.parameters, outcome.parameters);
    const double freedom = deciding * (1 - fitted / counts.total()) / noise.design_effect - 1;
    quantile_ = student_975(std::max(freedom, 1.0));
  }

  [[nodiscard]] double overlap() const {
    return std::min(squares_ / counts_.dot(x_.centred(), x_.centred()), 1.0);
  }

  /// Robinson's regression of one residual on the other, with the sandwich variance HC2.
  [[nodiscard]] Estimate slope() const {
    if (!has_z_) return slope(x_.residual.data(), y_.residual.data());
    const auto [x, y] = adjusted_for_both_fits({&x_, &y_}, counts_);
    return slope(x.data(), y.data());
  }

  [[nodiscard]] double unadjusted_slope() const {
    return unit() * counts_.dot(x_.centred(), y_.centred()) /
           counts_.dot(x_.centred(), x_.centred());
  }

  [[nodiscard]] double unadjusted_ratio() const {
    const TwoValues x(x_);
    const TwoValues y(y_);
    const double exposed = counts_.sum([=](std::size_t i) { return x.value(i) * y.value(i); });
    const double unexposed =
        counts_.sum([=](std::size_t i) { return (1 - x.value(i)) * y.value(i); });
    return unexposed > 0 ? exposed * (1 - x_.mean) / (unexposed * x_.mean) : unbounded;
  }

  /// Halfway between the two groups' adjusted means.
  [[nodiscard]] double middle() const {
    const auto weight = [x = x_.residual.data()](std::size_t i) { return std::abs(double{x[i]}); };
    const double sum =
        counts_.sum([=, y = y_.centred()](std::size_t i) { return weight(i) * y[i]; });
    return sum / counts_.sum(weight);
  }

  /// The root of sum (x - e) (y / r^x - m0) = 0, for the propensity e and the untreated risk m0. It
  /// is right if either of those is, and within strata it is the Mantel-Haenszel ratio.
  [[nodiscard]] Estimate risk_ratio(bool of_lower_value) const {
    const TwoValues x(x_);
    const TwoValues y(y_, of_lower_value);
    const double exposed =
        counts_.sum([=](std::size_t i) { return x.value(i) * (1 - x.chance(i)) * y.value(i); });
    const double unexposed =
        counts_.sum([=](std::size_t i) { return (1 - x.value(i)) * x.chance(i) * y.value(i); });
    const double scale = quantile_ * quantile_ * noise_.dispersion;
    if (exposed == 0 || unexposed == 0) {
      // The score interval for Poisson counts, which needs no event in one group.
      const double spread = scale * counts_.sum([=](std::size_t i) {
        return x.chance(i) * (1 - x.chance(i)) * y.value(i);
      });
      if (exposed > 0) return {unbounded, exposed * exposed / spread, unbounded};
      if (unexposed > 0) return {0, 0, spread / (unexposed * unexposed)};
      return {1, 0, unbounded};
    }
    const double first = exposed / unexposed;
    const auto term = [=](std::size_t i) {
      const double e = x.chance(i);
      const double own = y.value(i) * (x.value(i) > 0 ? 1 / first : 1);
      return (x.value(i) - e) * (own - y.chance(i) / (1 - e + e * first)) / unexposed;
    };
    const double log_ratio = std::log(first) + counts_.sum(term);  // one step of Newton's method
    const double variance = counts_.sum([=](std::size_t i) { return term(i) * term(i); });
    // The same score interval, written on the log scale.
    const double reach = 2 * std::asinh(std::sqrt(scale * variance) / 2);
    return {std::exp(log_ratio), std::exp(log_ratio - widened(reach, -log_ratio)),
            std::exp(log_ratio + widened(reach, log_ratio))};
  }

 private:
  [[nodiscard]] Estimate slope(const float* x, const float* y) const {
    const double squares = counts_.dot(x, x);
    const double slope = counts_.dot(x, y) / squares;
    const double meat =
        counts_.sum([=, mean = 1 / counts_.total(), per_square = 1 / squares](std::size_t i) {
          const double square = double{x[i]} * x[i];
          const double error = y[i] - slope * x[i];
          return square * error * error / std::max(1 - mean - square * per_square, 0.1);
        });
    const double reach = quantile_ * std::sqrt(meat * noise_.dispersion) / squares;
    return {unit() * slope, unit() * (slope - widened(reach, -slope)),
            unit() * (slope + widened(reach, slope))};
  }

  [[nodiscard]] double unit() const { return y_.unit / x_.unit; }

  /// Misfit of the exposure shrinks a contrast toward none, so the far end reaches further.
  [[nodiscard]] double widened(double reach, double outward) const {
    return reach + noise_.dilution * std::max(outward, 0.0);
  }

  const OwnScale& x_;
  const OwnScale& y_;
  const Counts& counts_;
  ContrastNoise noise_;
  bool has_z_;
  double squares_;  // of the exposure's residual
  double quantile_;
};

/// (sqrt(OR) - 1) / (sqrt(OR) + 1) in size, for the odds ratio of two complementary risk ratios.
Estimate colligation(const Estimate& event, const Estimate& no_event) {
  const auto signed_size = [](double above, double below) {
    return above == below ? 0 : std::tanh((std::log(above) - std::log(below)) / 4);
  };
  const double value = signed_size(event.value, no_event.value);
  const double low = signed_size(event.low, no_event.high);
  const double high = signed_size(event.high, no_event.low);
  return {std::abs(value), std::max({low, -high, 0.0}), std::max(-low, high)};
}

}  // namespace

void add_contrast(const Features& x, const Features& y, const Counts& counts,
                  const ContrastNoise& noise, bool x_is_outcome, Effect& effect) {
  if (x.own_scale.empty() || y.own_scale.empty()) return;
  Contrast contrast;
  contrast.y_is_exposure =
      x.own_scale.two_valued == y.own_scale.two_valued ? x_is_outcome : y.own_scale.two_valued;
  const Features& exposure = contrast.y_is_exposure ? y : x;
  const Features& outcome = contrast.y_is_exposure ? x : y;
  const OwnScale& scale = outcome.own_scale;
  const Contraster contraster(exposure, outcome, counts, noise);
  contrast.levels = exposure.own_scale.range;
  contrast.overlap = contraster.overlap();
  if (scale.two_valued) {
    contrast.kind = Contrast::Kind::risk_ratio;
    contrast.estimate = contraster.risk_ratio(false);
    contrast.unadjusted = contraster.unadjusted_ratio();
    contrast.event = scale.range[1];
    const double both = std::max(2 * (scale.mean + contraster.middle()), 0.0);
    const double lower = both / (1 + contrast.estimate.value);
    contrast.means = {std::min(lower, 1.0), std::min(both - lower, 1.0)};
    effect.balanced_strength = colligation(contrast.estimate, contraster.risk_ratio(true));
    effect.contrast = contrast;
    return;
  }
  contrast.estimate = contraster.slope();
  contrast.unadjusted = contraster.unadjusted_slope();
  if (exposure.own_scale.two_valued) {
    contrast.kind = Contrast::Kind::difference;
    const double middle = scale.mean + scale.unit * contraster.middle();
    contrast.means = {middle - contrast.estimate.value / 2, middle + contrast.estimate.value / 2};
  }
  // Units near the ends of the doubles' range can overflow.
  if (std::isfinite(contrast.estimate.high - contrast.estimate.low)) effect.contrast = contrast;
}

}  // namespace bnpci::detail
