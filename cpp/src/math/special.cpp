#include "math/special.hpp"

namespace bnpci::detail {
namespace {

constexpr double stirling_from = 16;

/// lgamma(x) less its Stirling approximation; the next term is below 2e-16 for x >= 16.
double stirling_remainder(double x) {
  const double r = 1 / x;
  const double s = r * r;
  return r * (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188))));
}

}  // namespace

double log_rising_ratio(double a, double n) {
  if (n < 2) return 0;
  if (a >= stirling_from) {
    return (a + n - 0.5) * std::log1p(n / a) - n + stirling_remainder(a + n) -
           stirling_remainder(a);
  }
  const int direct = static_cast<int>(std::min(n, stirling_from));
  double product = 1;
  for (int i = 1; i < direct; ++i) product *= a + i;
  const double rest = n - direct;
  return std::log(product) + log_rising_ratio(a + direct, rest) + rest * std::log(a + direct) -
         (n - 1) * std::log(a);
}

double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::sqrt(2.0)); }

double normal_density(double z) { return std::exp(-0.5 * z * z) / std::sqrt(2 * pi); }

double normal_quantile(double p) {
  // Abramowitz and Stegun 26.2.23, good to 5e-4, then one Halley step.
  const double tail = std::min(p, 1 - p);
  const double t = std::sqrt(-2 * std::log(tail));
  double z = (2.515517 + t * (0.802853 + t * 0.010328)) /
                 (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) -
             t;
  const double step = (normal_cdf(z) - tail) / normal_density(z);
  z -= step / (1 + 0.5 * z * step);
  return p < 0.5 ? z : -z;
}

const LogAdd& LogAdd::instance() {
  static const LogAdd table;
  return table;
}

LogAdd::LogAdd() noexcept {
  // f(x) = log(1 + exp(-x)) has f' = -s, where s = 1 / (1 + exp(x)) obeys s' = s^2 - s.
  for (std::size_t step = 0; step < series_.size(); ++step) {
    const double x = (static_cast<double>(step) + 0.5) / steps_per_unit;
    std::array<double, 8> s{1 / (1 + std::exp(x))};
    series_[step][0] = std::log1p(std::exp(-x));
    for (std::size_t k = 0; k + 1 < s.size(); ++k) {
      double square = 0;
      for (std::size_t i = 0; i <= k; ++i) square += s[i] * s[k - i];
      s[k + 1] = (square - s[k]) / static_cast<double>(k + 1);
      series_[step][k + 1] = -s[k] / static_cast<double>(k + 1);
    }
  }
}

}  // namespace bnpci::detail
