// Large-sample Bayes factors for dependence between two columns' features, within some rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "adaptive/evidence/cross_sums.hpp"
#include "adaptive/features/features.hpp"

namespace bnpci::detail {

/// The Bayes factor of "at least one of these effects is present", where each is present or not
/// independently: (product of (1 + odds BF) - 1) / (product of (1 + odds) - 1).
class AnyEffect {
 public:
  void add(double odds, double log_bf10) {
    prior_.grow(odds, 0);
    posterior_.grow(odds, log_bf10);
  }
  [[nodiscard]] double log_factor() const { return posterior_.log_excess() - prior_.log_excess(); }

 private:
  /// A product less 1. It is on a log scale only once the 1 is lost in rounding.
  struct Compound {
    void grow(double odds, double log_factor) {
      constexpr double large = 100;
      log_scale += std::max(log_factor - large, 0.0);
      const double term = log_factor == 0 ? odds : odds * std::exp(std::min(log_factor, large));
      excess += term * (1 + excess);
      if (excess < 1e200) return;
      excess *= 1e-150;
      log_scale += std::log(1e150);
    }
    [[nodiscard]] double log_excess() const { return log_scale + std::log(excess + 1e-300); }

    double excess = 0;
    double log_scale = 0;
  };

  Compound prior_;
  Compound posterior_;
};

class Evidence {
 public:
  /// Both columns must have features.
  Evidence(const Features& x, const Features& y, std::size_t n);

  /// log BF10 from the smoothest features, on the listed rows.
  [[nodiscard]] double coarse(const std::uint32_t* rows, std::size_t n) const;
  /// The same on n listed atoms, which need the sums of `coarse_blocks`.
  [[nodiscard]] double coarse(const Atoms& atoms, const std::uint32_t* listed, std::size_t n) const;
  static std::size_t coarse_blocks(const Features& of) {
    return of.categorical() ? of.blocks.size() : 1;
  }
  /// log BF10 from all features and from fine dyadic slices of the ranks, on all n rows.
  [[nodiscard]] double detailed(std::size_t n) const;

 private:
  /// log BF10 as a function of a chi-square statistic.
  struct LogFactor {
    double operator()(double chi_square) const { return slope * chi_square + at_zero; }

    double freedom = 0;
    double slope = 0;
    double at_zero = 0;
  };

  /// From up to `most` features of a numeric column, given sums_of(block of x, block of y).
  template <class SumsOf>
  [[nodiscard]] double smooth(const SumsOf& sums_of, std::size_t n, std::size_t most) const;
  /// For waves too fast for the features: does the level of `measured` differ between dyadic slices
  /// of the rank of `cut`? A log BF10 for each size of slice.
  [[nodiscard]] std::vector<double> fine(const Features& cut, const Features& measured,
                                         std::size_t n) const;
  [[nodiscard]] LogFactor log_factor(double freedom, double rows) const;

  const Features& x_;
  const Features& y_;
  /// Variance of a test statistic under independence, which errors of adjustment raise above 1.
  double null_variance_;
};

}  // namespace bnpci::detail
