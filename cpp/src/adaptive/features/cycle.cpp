#include "adaptive/features/cycle.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

#include "adaptive/tuning.hpp"
#include "math/autocovariance.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

/// Calls visit(row, exp(2 pi i frequency row)).
template <class Visit>
void turn(double frequency, std::size_t n, const Visit& visit) {
  const std::complex<double> step = std::polar(1.0, 2 * pi * frequency);
  double cosine = 1;
  double sine = 0;
  for (std::size_t row = 0; row < n; ++row) {
    visit(row, std::complex{cosine, sine});
    const double next = cosine * step.real() - sine * step.imag();
    sine = sine * step.real() + cosine * step.imag();
    cosine = next;
  }
}

/// The mean power at a distance from `peak` on one side, beyond the peak's own lobe. `below[k]` is
/// the total power before step k.
double background(const std::vector<double>& below, std::size_t peak, bool above) {
  constexpr std::size_t lobe = 4;
  const std::size_t room = above ? below.size() - 2 - peak : peak;
  const std::size_t last = std::min(room, lobe + tuning::cycle_neighbours);
  if (last <= lobe) return 0;
  const std::size_t begin = above ? peak + lobe + 1 : peak - last;
  return (below[begin + last - lobe] - below[begin]) / static_cast<double>(last - lobe);
}

/// In cycles a row, to within half a step of the periodogram.
std::optional<double> outstanding_frequency(const std::vector<double>& power) {
  std::vector<double> below(power.size() + 1);
  std::partial_sum(power.begin(), power.end(), below.begin() + 1);
  const auto stands_out = [&](std::size_t k, bool above) {
    return power[k] > tuning::cycle_prominence * background(below, k, above);
  };
  std::optional<std::size_t> best;
  for (std::size_t k = tuning::min_cycle_step; k < power.size(); ++k) {
    if (!stands_out(k, false) || !stands_out(k, true) || (best && power[k] <= power[*best]))
      continue;
    if (power[k] > power[k - 1] && (k + 1 == power.size() || power[k] >= power[k + 1])) best = k;
  }
  if (!best) return std::nullopt;
  return static_cast<double>(*best) / static_cast<double>(2 * (power.size() - 1));
}

}  // namespace

std::optional<std::array<Buffer<double>, 2>> cycle_in(const Features& features,
                                                      const RowDependence& row_dependence) {
  if (!row_dependence.serial() || row_dependence.clustered() || features.count == 0)
    return std::nullopt;
  // Without a cycle, the distant lags hold only noise, which adds up to about the near ones.
  const std::vector<double>& lags = features.row_correlations[0];
  const std::size_t near = std::min(lags.size(), tuning::max_filter_order);
  const double distant = dot(lags.data() + near, lags.data() + near, lags.size() - near);
  if (distant < tuning::cycle_excess * (1 + dot(lags.data(), lags.data(), near)))
    return std::nullopt;

  const std::size_t n = row_dependence.order().size();
  const float* level = features.values(0);
  const std::vector<double> power = Autocovariance(n).periodogram(level, n);
  const std::optional<double> rough = outstanding_frequency(power);
  if (!rough) return std::nullopt;

  const auto power_at = [&](double frequency) {
    std::complex<double> sum;
    turn(frequency, n,
         [&](std::size_t row, auto wave) { sum += double{level[row * block_width]} * wave; });
    return std::norm(sum);
  };
  double frequency = *rough;
  constexpr double half_nyquist = 0.25;  // cycles a row
  double step = half_nyquist / static_cast<double>(power.size() - 1);
  for (int halving = 0; halving < 7; ++halving) {
    step /= 2;
    frequency += power_at(frequency + step / 8) > power_at(frequency - step / 8) ? step : -step;
  }
  std::array waves{Buffer<double>(n), Buffer<double>(n)};
  turn(frequency, n, [&](std::size_t row, auto wave) {
    waves[0][row] = wave.real();
    waves[1][row] = wave.imag();
  });
  return waves;
}

}  // namespace bnpci::detail
