#include "adaptive/features/quantiles.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adaptive/tuning.hpp"
#include "math/cholesky.hpp"
#include "math/special.hpp"
#include "regression/terms/coordinate.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t min_bins = 32;
constexpr std::size_t max_bins = 4096;
/// These give the level and the spread a variance of 1 over uniform quantiles.
constexpr double level_scale = 5.606;
constexpr double spread_scale = 2.222;

/// Close to the normal quantile (Tukey's lambda form), with bounded tails to tame outliers.
double level(double u) {
  const double margin = tuning::trimmed_tail;
  const auto eighth_root = [](double v) { return std::sqrt(std::sqrt(std::sqrt(v))); };
  const double p = margin + (1 - 2 * margin) * u;
  return level_scale * (eighth_root(p) - eighth_root(1 - p));
}

/// cos(k t) from cos(t), by Chebyshev's recurrence.
double multiple_angle(std::size_t k, double cosine) {
  double before = 1;
  double now = cosine;
  for (std::size_t i = 1; i < k; ++i) before = std::exchange(now, 2 * cosine * now - before);
  return now;
}

/// The spread is the size of the level, smoothed near 0.
double feature_at(std::size_t feature, double level, double cosine) {
  if (feature == 0) return level;
  if (feature == 1) return spread_scale * std::sqrt(0.5 + level * level);
  return std::sqrt(2.0) * multiple_angle(feature + 1, cosine);
}

/// Linear interpolation in a table with an entry at each bin edge.
double interpolate(const double* table, float place) {
  const auto bin = static_cast<int>(place);
  return table[bin] + (place - static_cast<float>(bin)) * (table[bin + 1] - table[bin]);
}

void blend(const double* __restrict table, const float* __restrict low, std::size_t n, double mean,
           double* __restrict out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = interpolate(table, low[i]) - mean;
}

void average(const double* __restrict integral, const float* __restrict low,
             const float* __restrict high, std::size_t n, double mean, double* __restrict out) {
  for (std::size_t i = 0; i < n; ++i) {
    out[i] = (interpolate(integral, high[i]) - interpolate(integral, low[i])) /
                 (double{high[i]} - low[i]) -
             mean;
  }
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): taken so that its memory is freed
Quantiles::Quantiles(Intervals residuals, const Counts& counts)
    : counts_(counts), low_(residuals.centre.size()), high_(residuals.half_width.size()) {
  const std::size_t bins = power_of_two(
      tuning::quantile_bins_per_root_row * std::sqrt(counts.total()), min_bins, max_bins);
  below_.resize(bins + 3);
  place_rows(residuals, bins);
  count_rows();
  for (std::size_t bin = 0; bin + 1 < below_.size(); ++bin) {
    const double middle = (below_[bin] + below_[bin + 1]) / 2;
    level_.push_back(level(middle));
    cosine_.push_back(std::cos(pi * middle));
  }
}

void Quantiles::place_rows(const Intervals& residuals, std::size_t bins) {
  const std::size_t n = low_.size();
  const double* centre = residuals.centre.data();
  const float* half_width = residuals.half_width.data();
  double size = counts_.sum([=](std::size_t i) { return std::abs(centre[i]); });
  if (tied()) size += counts_.sum([=](std::size_t i) { return double{half_width[i]}; }) / 2;
  const double scale = counts_.total() / (2 * size);
  const auto middle = static_cast<float>(bins) / 2;
  const auto place = [=](double value) {
    const auto t = static_cast<float>(value * scale);
    return middle + middle * std::min(std::max(t / std::sqrt(1 + t * t), -1.0F), 1.0F);
  };
  for_blocks(n, [&](std::size_t begin, std::size_t end) {
    const std::size_t rows = end - begin;
    const double* at = centre + begin;
    float* low = &low_[begin];
    if (!tied()) return for_rows(rows, [=](std::size_t i) { low[i] = place(at[i]); });
    for_rows(rows, [=, half = half_width + begin, high = &high_[begin]](std::size_t i) {
      low[i] = place(at[i] - half[i]);
      high[i] = place(at[i] + half[i]) + 1;
    });
  });
}

void Quantiles::count_rows() {
  const std::size_t n = low_.size();
  // Each interval raises the density at its lower end and lowers it at its upper end.
  std::vector<double> change(below_.size());
  const auto step = [&](float at, double height) {
    const auto bin = static_cast<int>(at);
    const double late = height * (at - static_cast<float>(bin));
    change[static_cast<std::size_t>(bin)] += height - late;
    change[static_cast<std::size_t>(bin) + 1] += late;
  };
  for_tiles(n, [&](std::size_t begin, std::size_t size) {
    const auto ends = [&](std::size_t i) { return std::pair(low_[begin + i], high(begin + i)); };
    load_ahead(size, ends, [&](std::size_t i, std::pair<float, float> row) {
      const double height = counts_[begin + i] / (double{row.second} - row.first);
      step(row.first, height);
      step(row.second, -height);
    });
  });
  double density = 0;
  for (std::size_t bin = 0; bin + 1 < below_.size(); ++bin) {
    density += change[bin];
    below_[bin + 1] = std::clamp(below_[bin] + density / counts_.total(), 0.0, 1.0);
  }
}

Buffer<double> Quantiles::evaluate(std::size_t feature) const {
  // A row with no tie is one bin wide, so it takes a blend of two bins. Others take a difference
  // of the integral.
  std::vector<double> by_bin(below_.size());
  double mean = 0;
  for (std::size_t bin = 0; bin < level_.size(); ++bin) {
    const double value = feature_at(feature, level_[bin], cosine_[bin]);
    mean += value * (below_[bin + 1] - below_[bin]);
    if (tied()) {
      by_bin[bin + 1] = by_bin[bin] + value;
    } else {
      by_bin[bin] = value;
    }
  }
  Buffer<double> values(low_.size());
  for_tiles(values.size(), [&](std::size_t begin, std::size_t size) {
    vectorised([&] {
      if (!tied()) return blend(by_bin.data(), &low_[begin], size, mean, &values[begin]);
      average(by_bin.data(), &low_[begin], &high_[begin], size, mean, &values[begin]);
    });
  });
  return values;
}

Buffer<std::uint16_t> Quantiles::codes() const {
  Buffer<std::uint16_t> codes(low_.size());
  for_blocks(codes.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const double quantile = interpolate(below_.data(), (low_[i] + high(i)) / 2);
      codes[i] = static_cast<std::uint16_t>(quantile * 65534.3);
    }
  });
  return codes;
}

}  // namespace bnpci::detail
