#include "series/drivers.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "math/autocovariance.hpp"
#include "math/special.hpp"
#include "series/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The place at which the series together gain most beyond their costs, if any gains there.
/// `gains(series)` gives that for each place.
template <class Gains>
std::optional<std::size_t> best_place(const Innovations& left, const Gains& gains) {
  std::vector<double> total;
  for (std::size_t series = 0; series < left.series(); ++series) {
    const std::vector<double> own = gains(series);
    total.resize(own.size());
    for (std::size_t place = 0; place < own.size(); ++place)
      total[place] += std::max(own[place], 0.0);
  }
  const auto best = std::max_element(total.begin(), total.end());
  if (best == total.end() || !(*best > 0)) return std::nullopt;
  return static_cast<std::size_t>(best - total.begin());
}

template <class Function>
std::vector<double> for_steps(const Innovations& left, const Function& function) {
  std::vector<double> values(left.span());
  for (std::size_t step = 0; step < values.size(); ++step) values[step] = function(step);
  return values;
}

std::vector<double> sums_by_phase(const std::vector<double>& values, std::size_t period) {
  std::vector<double> sums(period);
  for (std::size_t step = 0, phase = 0; step < values.size(); ++step) {
    sums[phase] += values[step];
    phase = phase + 1 == period ? 0 : phase + 1;
  }
  return sums;
}

/// By period: half the sum of squares between phases, less 2 for each level. That is four times
/// what chance gives, so a multiple of the true period loses to it.
std::vector<double> season_gains(const std::vector<double>& innovations,
                                 const std::vector<std::vector<double>>& counts) {
  std::vector<double> gains(counts.size());
  for (std::size_t period = 2; period < counts.size(); ++period) {
    const std::vector<double> sums = sums_by_phase(innovations, period);
    gains[period] = -series_tuning::detection_margin - 2 * static_cast<double>(period - 1);
    for (std::size_t phase = 0; phase < period; ++phase)
      gains[period] += sums[phase] * sums[phase] / std::max(2 * counts[period][phase], 1.0);
  }
  return gains;
}

/// The median of the values within `reach` of a place.
double median_around(const std::vector<double>& values, std::size_t place, double reach) {
  const auto side = static_cast<std::size_t>(reach);
  std::vector<double> near(values.data() + (place - std::min(place, side)),
                           values.data() + std::min(place + side + 1, values.size()));
  const auto middle = near.begin() + static_cast<std::ptrdiff_t>(near.size() / 2);
  std::nth_element(near.begin(), middle, near.end());
  return *middle;
}

/// By frequency: the periodogram over its local level, which is exponential if there is no cycle.
std::vector<double> cycle_gains(const std::vector<double>& innovations, Autocovariance& transform) {
  const std::size_t n = innovations.size();
  std::vector<float> lanes(n * Autocovariance::lanes);
  for (std::size_t i = 0; i < n; ++i)
    lanes[i * Autocovariance::lanes] = static_cast<float>(innovations[i]);
  const std::vector<double> power = transform.periodogram(lanes.data(), n);
  const double per_cycle = 2 * static_cast<double>(power.size() - 1) / static_cast<double>(n);
  const double cost = 2 * std::log(static_cast<double>(n)) + series_tuning::detection_margin;
  std::vector<double> gains(power.size());
  for (auto k = static_cast<std::size_t>(series_tuning::min_repeats * per_cycle);
       k + 1 < power.size(); ++k) {
    if (power[k] < std::max(power[k - 1], power[k + 1])) continue;
    double level = 1e-9;
    for (const double reach : series_tuning::spectrum_reaches)
      level = std::max(level, median_around(power, k, reach * per_cycle) / std::log(2.0));
    gains[k] = power[k] / level - cost;
  }
  return gains;
}

/// The frequency near this one with the most power in all the series. Over a long series, the
/// periodogram's own grid would let the phase slip.
double refined_frequency(const Innovations& left, double frequency, double reach) {
  constexpr int steps = 16;
  std::vector<double> power(2 * steps + 1);
  const auto trial = [&](std::size_t k) {
    return frequency + reach * (static_cast<double>(k) / steps - 1);
  };
  for (std::size_t series = 0; series < left.series(); ++series) {
    const std::vector<double> innovations = left.innovations(series);
    for (std::size_t k = 0; k < power.size(); ++k) {
      // Goertzel's recurrence.
      const double twice_cosine = 2 * std::cos(2 * pi * trial(k));
      double last = 0;
      double before = 0;
      for (const double value : innovations)
        before = std::exchange(last, value + twice_cosine * last - before);
      power[k] += last * last + before * before - twice_cosine * last * before;
    }
  }
  return trial(
      static_cast<std::size_t>(std::max_element(power.begin(), power.end()) - power.begin()));
}

std::vector<double> sums_from(std::vector<double> values) {
  std::partial_sum(values.rbegin(), values.rend(), values.rbegin());
  return values;
}

}  // namespace

std::vector<Driver> find_seasons(Innovations& left) {
  const auto longest =
      static_cast<std::size_t>(static_cast<double>(left.span()) / series_tuning::min_repeats);
  std::vector<std::vector<double>> counts(std::min(longest, series_tuning::max_season) + 1);
  for (std::size_t period = 2; period < counts.size(); ++period)
    counts[period] = sums_by_phase(left.counts(), period);
  std::vector<Driver> found;
  while (found.size() < series_tuning::max_seasons) {
    const auto best =
        best_place(left, [&](std::size_t s) { return season_gains(left.innovations(s), counts); });
    if (!best) break;
    const std::size_t period = *best;
    for (std::size_t phase = 1; phase < period; ++phase)
      left.remove(
          for_steps(left, [=](std::size_t step) { return step % period == phase ? 1 : 0; }));
    found.push_back(
        {{LaggedColumn::Kind::season, 0, 0, 0, static_cast<double>(period), 0},
         for_steps(left, [=](std::size_t step) { return static_cast<double>(step % period); })});
  }
  return found;
}

std::vector<Driver> find_cycles(Innovations& left) {
  std::vector<Driver> found;
  if (static_cast<double>(left.span()) < 2 * series_tuning::spectrum_reaches.back()) return found;
  Autocovariance transform(left.span());
  for (std::size_t cycles = 0; cycles < series_tuning::max_cycles; ++cycles) {
    double spacing = 0;
    const auto best = best_place(left, [&](std::size_t s) {
      std::vector<double> gains = cycle_gains(left.innovations(s), transform);
      spacing = 0.5 / static_cast<double>(gains.size() - 1);
      return gains;
    });
    if (!best) break;
    const double frequency = refined_frequency(left, static_cast<double>(*best) * spacing, spacing);
    for (const double phase : {0.0, pi / 2}) {
      found.push_back({{LaggedColumn::Kind::cycle, 0, 0, 0, 1 / frequency, 0},
                       for_steps(left, [=](std::size_t step) {
                         return std::sin(2 * pi * frequency * static_cast<double>(step) + phase);
                       })});
      left.remove(found.back().values);
    }
  }
  return found;
}

// A shift gains (sum of the innovations from there on)^2 / (2 v), where v is the sum of squares
// that the fit leaves of its indicator.
std::vector<Driver> find_shifts(Innovations& rough) {
  const double cost = std::log(static_cast<double>(rough.span())) + series_tuning::detection_margin;
  // The search fits a smooth trend, which would otherwise pass for a staircase.
  Innovations left = rough;
  for (std::size_t wave = 1; wave <= series_tuning::trend_waves; ++wave) {
    const double frequency = pi * static_cast<double>(wave) / static_cast<double>(left.span());
    left.remove(for_steps(left, [=](std::size_t step) {
      return std::cos(frequency * (static_cast<double>(step) + 0.5));
    }));
  }
  std::vector<Driver> found;
  while (found.size() < series_tuning::max_shifts) {
    std::vector<double> unexplained = sums_from(left.counts());
    for (const std::vector<double>& function : left.functions()) {
      const std::vector<double> shared = sums_from(function);
      for (std::size_t step = 0; step < left.span(); ++step)
        unexplained[step] -= shared[step] * shared[step];
    }
    const auto best = best_place(left, [&](std::size_t s) {
      const std::vector<double> sums = sums_from(left.innovations(s));
      const std::vector<double> own = sums_from(left.last_value(s));
      return for_steps(left, [&](std::size_t step) {
        if (std::min(step, left.span() - step) < series_tuning::min_regime_steps) return 0.0;
        return sums[step] * sums[step] /
                   (2 * std::max(unexplained[step] - own[step] * own[step], 1.0)) -
               cost;
      });
    });
    if (!best) break;
    found.push_back(
        {{LaggedColumn::Kind::shift, 0, 0, 0, 0, static_cast<double>(*best)},
         for_steps(left, [first = *best](std::size_t step) { return step >= first ? 1 : 0; })});
    for (Innovations* each : {&left, &rough}) each->remove(found.back().values);
  }
  return found;
}

}  // namespace bnpci::detail
