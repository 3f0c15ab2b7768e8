// What a table of few rows changes in a Bayes factor. It all fades to nothing at `ample_rows`.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "adaptive/evidence/bayes_factor.hpp"
#include "adaptive/evidence/dispersion.hpp"
#include "adaptive/features/features.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {

class SmallSample {
 public:
  /// The prior variances of an ordinary effect, and of a large one.
  static constexpr std::array<double, 2> variances{tuning::effect_variance,
                                                   tuning::large_effect_variance};

  SmallSample(const Features& x, const Features& y, double rows, const Dispersion& dispersion)
      : fitting_(dispersion.fitting()) {
    // Rare events make any table small: it counts as the balanced 2 x 2 table that has as many
    // pairs of rows that differ in both columns.
    const double size = rows * std::min(4 * (1 - x.tie_chance) * (1 - y.tie_chance), 1.0);
    const auto short_of = [](double share) { return std::max(1 - share * share, 0.0); };
    // Where few rows leave Z's effect rough, a large correlation may be that effect.
    const double fade = std::pow(short_of(size / tuning::ample_rows), 2) *
                        short_of(dispersion.roughness() / tuning::max_small_sample_roughness);
    large_prior_ = fade * tuning::large_effect_prior;
    // Two tied columns can agree exactly by chance. For two balanced binary ones, 1/3 gives the G
    // test's series to the fourth order.
    constexpr double tie_discount = 8.0 / 3;
    curvature_ = fade * tuning::max_resolved_share *
                 std::max(1 - tie_discount * x.tie_chance * y.tie_chance, 0.0);
  }

  /// How many of the `variances` have any prior.
  [[nodiscard]] std::size_t sizes() const { return large_prior_ > 0 ? 2 : 1; }

  /// The prior mean of factor(size), where size is a position in `variances`.
  template <class Factor>
  [[nodiscard]] BayesFactor over_sizes(const Factor& factor) const {
    const BayesFactor ordinary = factor(0);
    if (sizes() == 1) return ordinary;
    const BayesFactor large = factor(1);
    const double highest = std::max(ordinary.exponent, large.exponent);
    return {highest, (1 - large_prior_) * ordinary.scale * std::exp(ordinary.exponent - highest) +
                         large_prior_ * large.scale * std::exp(large.exponent - highest)};
  }

  /// A strong effect leaves less noise, which the score's variance under independence ignores. So
  /// the exponent m u / 2 becomes -m log(1 - k u) / 2k, for m degrees of freedom and a curvature k.
  /// With k = 1 that is the exact factor of a normal regression under Zellner's g-prior.
  /// `dimensions` is the number of correlations that could all be 1 at once.
  [[nodiscard]] double exact_exponent(double exponent, double rows, double dimensions = 1) const {
    if (curvature_ == 0 || exponent <= 0) return exponent;
    const double freedom = dimensions * (rows - 1) / fitting_;
    const double explained = curvature_ * std::min(2 * exponent / freedom, 1.0);
    return -exponent * std::log1p(-explained) / explained;
  }

 private:
  double fitting_;
  double large_prior_;
  double curvature_;
};

}  // namespace bnpci::detail
