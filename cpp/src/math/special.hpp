// Special functions. std::lgamma is avoided: it writes a global and cancels for large weights.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "runtime/cpu.hpp"

namespace bnpci::detail {

/// The log of a Bayes factor of 0, from which sums of them start.
inline constexpr double no_evidence = -std::numeric_limits<double>::infinity();

inline constexpr double pi = 3.14159265358979323846;

/// Sum of log(1 + i / a) for i < n, that is lgamma(a + n) - lgamma(a) - n log a.
/// The absolute error is a few ulps of n log n, for any a in [1e-300, 1e305].
double log_rising_ratio(double a, double n);

double normal_cdf(double z);
double normal_density(double z);
/// Inverse of `normal_cdf` on (0, 1), to about 1e-9.
double normal_quantile(double p);

/// The 97.5% point of Student's t, by Fisher's expansion in 1 / freedom. It is 1% low at 2 degrees
/// of freedom, and 11% at 1.
inline double student_975(double freedom) {
  const double r = 1 / freedom;
  return 1.959964 + r * (2.372271 + r * (2.822499 + r * (2.555850 + r * 1.589534)));
}

/// The logarithm of a positive, normal number, to 1e-13, in a form that loops can vectorise.
BNPCI_INLINE double fast_log(double value) {
  // value = 2^k m with m within a factor sqrt(2) of 1, and log m = 2 atanh((m - 1) / (m + 1)).
  constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCDU;
  constexpr std::uint64_t one = 0x3FF0000000000000U;
  const std::uint64_t biased = (bit_cast<std::uint64_t>(value) + (one - root_half)) >> 52U;
  const auto m = bit_cast<double>(bit_cast<std::uint64_t>(value) - (biased << 52U) + one);
  const double k = bit_cast<double>(biased | 0x4330000000000000U) - (0x1p52 + 1023);
  const double t = (m - 1) / (m + 1);
  const double s = t * t;
  const double low = (1 + s * (1.0 / 3)) + (1.0 / 5 + s * (1.0 / 7)) * (s * s);
  const double high = (1.0 / 9 + s * (1.0 / 11)) + (1.0 / 13 + s * (1.0 / 15)) * (s * s);
  return k * 0.69314718055994531 + 2 * t * (low + high * (s * s * (s * s)));
}

/// lgamma of a positive number to 1e-6, by Stirling's series. It is quicker than the ratio above.
BNPCI_INLINE double fast_log_gamma(double x) {
  const double y = x + 4;
  const double r = 1 / y;
  return (y - 0.5) * fast_log(y) - y + 0.91893853320467274 + r * (1.0 / 12 - r * r * (1.0 / 360)) -
         fast_log(x * (x + 1) * (x + 2) * (x + 3));
}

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
