// Large-sample Bayes factors for dependence between two columns' features, within some rows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "adaptive/adjust.hpp"

namespace bnpci::detail {

class Evidence {
 public:
  /// Both columns must have features.
  Evidence(const Features& x, const Features& y, std::size_t n);

  /// log BF10 from the smoothest features, on the listed rows.
  [[nodiscard]] double coarse(const std::uint32_t* rows, std::size_t n) const;
  /// log BF10 from all features and from fine dyadic cells of the ranks, on all n rows.
  [[nodiscard]] double detailed(std::size_t n) const;

 private:
  [[nodiscard]] double smooth(const std::uint32_t* rows, std::size_t n, std::size_t most) const;
  [[nodiscard]] double log_factor(double chi_square, double freedom, double rows) const;

  const Features& x_;
  const Features& y_;
  /// Variance of a test statistic under independence, which errors of adjustment raise above 1.
  double null_variance_;
};

}  // namespace bnpci::detail
