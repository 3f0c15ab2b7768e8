#include "adaptive/effect/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "adaptive/tuning.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

constexpr double z_95 = 1.959963984540054;  // of a 95% interval, in standard deviations

double fisher_z(double correlation) { return std::atanh(std::min(correlation, 1 - 1e-12)); }

/// A signal s in a p by q matrix of unit noise has a top squared singular value v near s + p + q +
/// pq / s (Benaych-Georges and Nadakuditi, 2012). This returns sqrt((v - p - q)^2 - 4 pq) = s - pq
/// / s, which falls to 0 without a jump.
double signal_in(double singular_value, double p, double q) {
  const double excess = singular_value * singular_value - p - q;
  return excess > 0 ? std::sqrt(std::max(excess * excess - 4 * p * q, 0.0)) : 0;
}

/// The inverse of `signal_in`.
double singular_value_of(double signal, double p, double q) {
  return std::sqrt(p + q + std::sqrt(signal * signal + 4 * p * q));
}

/// sqrt(noise + (e r^2)^2), on Fisher's scale. The error e of the normal scores matters most for a
/// high correlation r on many rows.
double standard_error(double size, double noise) {
  return std::sqrt(noise + std::pow(tuning::score_error * size * size, 2));
}

/// The end of an interval that is nearer 0, given low_end(size). A perfect match of a few rows is
/// no proof of a perfect correlation, so the size is capped; but not past the rule of three, since
/// it is proof of some.
template <class LowEnd>
double capped_by_rows(double size, double noise, const LowEnd& low_end) {
  return std::max(low_end(std::max(std::min(size, 1 - noise), 0.0)),
                  std::min(low_end(size), 1 - 3 * noise));
}

/// A canonical correlation with its 95% interval, less the bias of maximising over p and q further
/// functions.
Estimate bias_corrected(double correlation, double noise, double p, double q) {
  const double size = std::min(std::abs(correlation), 1.0);
  const double signal = noise * signal_in(size / std::sqrt(noise), p, q);
  // As in an adjusted R squared, chance takes its share of what is left.
  const double value = signal > 0 ? std::sqrt(signal / (1 - size * size + signal)) : 0;
  const double unit = standard_error(value, noise);
  const auto end = [&](double from, double side) {
    const double seen = singular_value_of(std::pow(fisher_z(from) / unit, 2), p, q);
    return std::tanh(unit * std::sqrt(signal_in(std::max(seen + side * z_95, 0.0), p, q)));
  };
  const double low = capped_by_rows(value, noise, [&](double from) { return end(from, -1); });
  return {value, low, std::max(end(value, 1), value)};
}

}  // namespace

double CanonicalCorrelation::lower_bound_squared() const {
  const double chance = std::sqrt(p) + std::sqrt(q) + tuning::added_feature_margin;
  return correlation * correlation - chance * chance * noise;
}

Estimate CanonicalCorrelation::strength() const {
  const Estimate alone = bias_corrected(correlation, noise, p, q);
  if (lift == 0) return alone;
  const Estimate tied = bias_corrected(std::max(correlation - lift, 0.0), noise, p, q);
  const Estimate least = bias_corrected(typical, typical_noise, 0, 0);
  return {std::min(std::max(tied.value, least.value), alone.value),
          std::min(std::max(tied.low, least.low), alone.low), alone.high};
}

Estimate CanonicalCorrelation::signed_estimate() const {
  const double size = std::min(std::abs(correlation), 1.0);
  const double half = z_95 * standard_error(size, noise);
  const double near =
      capped_by_rows(size, noise, [=](double from) { return std::tanh(fisher_z(from) - half); });
  const double far = std::max(std::tanh(fisher_z(size) + half), size);
  return correlation < 0 ? Estimate{-size, -far, -near} : Estimate{size, near, far};
}

double probability_below(const Estimate& strength, double bound) {
  constexpr double narrowest = 1e-12;
  const double centre = fisher_z(strength.value);
  const double above = std::max(fisher_z(strength.high) - centre, narrowest) / z_95;
  // An interval that stops at 0 does not show how far down it would reach.
  const double below = strength.low > 0
                           ? std::max(centre - fisher_z(strength.low), narrowest) / z_95
                           : std::max(above, centre / z_95);
  const double end = fisher_z(bound);
  return normal_cdf((end - centre) / (end > centre ? above : below)) -
         normal_cdf((-end - centre) / below);
}

}  // namespace bnpci::detail
