// Special functions. std::lgamma is avoided: it writes a global and cancels for large weights.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "cpu.hpp"

namespace bnpci::detail {

inline constexpr double pi = 3.14159265358979323846;

/// Sum of log(1 + i / a) for i < n, that is lgamma(a + n) - lgamma(a) - n log a.
/// The absolute error is a few ulps of n log n, for any a in [1e-300, 1e305].
double log_rising_ratio(double a, double n);

double normal_cdf(double z);
double normal_density(double z);
/// Inverse of `normal_cdf` on (0, 1), to about 1e-9.
double normal_quantile(double p);

/// log(exp(a) + exp(b)) to 1e-15, from a table of Taylor series. The Z tree needs one a node,
/// and exp with log1p would cost more than the rest of a small node.
class LogAdd {
 public:
  static const LogAdd& instance();

  BNPCI_INLINE double operator()(double a, double b) const {
    const double gap = std::abs(a - b);
    const double larger = std::max(a, b);
    if (!(gap < reach - 1)) return larger;
    const int step = static_cast<int>(gap * steps_per_unit);
    const auto& c = series_[static_cast<std::size_t>(step)];
    const double t = gap - (step + 0.5) / steps_per_unit;
    const double t2 = t * t;
    const double low = (c[0] + c[1] * t) + (c[2] + c[3] * t) * t2;
    const double high = (c[4] + c[5] * t) + (c[6] + c[7] * t) * t2;
    return larger + (low + high * (t2 * t2));
  }

 private:
  static constexpr int reach = 38;
  static constexpr int steps_per_unit = 16;

  LogAdd() noexcept;

  std::array<std::array<double, 8>, std::size_t{reach} * steps_per_unit> series_{};
};

inline double log_add(double a, double b) { return LogAdd::instance()(a, b); }

}  // namespace bnpci::detail
