#include "search/score/density.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "math/float_math.hpp"
#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
double noise_cdf(int freedom, double z) {
  if (freedom == 0) return normal_cdf(z);
  if (freedom == 2) return 0.5 + z / (2 * std::sqrt(2 + z * z));
  const double u = z / std::sqrt(1 + z * z / 4);
  return 0.5 + u * (0.375 - u * u / 32);
}

Buffer<float> Residuals::sizes() const {
  Buffer<float> all(centre.size());
  const float* r = centre.data();
  if (half_width.empty()) {
    for_rows(all.size(), [=, size = all.data()](std::size_t i) { size[i] = std::abs(r[i]); });
  } else {
    for_rows(all.size(), [=, size = all.data(), h = half_width.data()](std::size_t i) {
      size[i] = std::sqrt(r[i] * r[i] + h[i] * h[i] * (1.0F / 3));
    });
  }
  return all;
}

ParametricNoise::ParametricNoise(const Residuals& residuals, const Basis& basis) {
  const Buffer<float> sizes = residuals.sizes();
  const std::size_t n = sizes.size();
  const float* size = sizes.data();
  const double total = basis.total();
  const double deviation =
      std::sqrt(float_sum(n, basis.weights(), size, size) / total + tuning::negligible_variance);
  const double mean =
      float_sum(n, basis.weights(), size) / total + std::sqrt(tuning::negligible_variance);
  scale = deviation;
  log_likelihood = -total * (std::log(deviation) + std::log(2 * pi) / 2 + 0.5);
  // Each has its density at 0 and its mean size, for a scale of 1.
  const auto try_student = [&](int degrees, double peak, double mean_size) {
    const double own = mean / mean_size;
    Buffer<float> logs(n);
    for_rows(n, [=, out = logs.data(), factor = static_cast<float>(1 / (degrees * own * own))](
                    std::size_t i) { out[i] = fast_logf(1 + factor * size[i] * size[i]); });
    const double found = total * std::log(peak / own) -
                         (degrees + 1) / 2.0 * float_sum(n, basis.weights(), logs.data());
    if (found <= log_likelihood) return;
    freedom = degrees;
    scale = own;
    log_likelihood = found;
  };
  if (mean < tuning::heavy_tails * deviation) try_student(4, 0.375, 1);
  if (mean < tuning::very_heavy_tails * deviation) try_student(2, std::sqrt(0.125), std::sqrt(2.0));
}

}  // namespace bnpci::detail
