#include "adaptive/quantiles.hpp"

#include <algorithm>
#include <cmath>

#include "adaptive/algebra.hpp"
#include "adaptive/terms/coordinate.hpp"
#include "special.hpp"

namespace bnpci::detail {
namespace {

/// Close to the normal quantile (Tukey's lambda form), with bounded tails to tame outliers.
double level(double u) {
  constexpr double margin = 0.005;
  const auto eighth_root = [](double v) { return std::sqrt(std::sqrt(std::sqrt(v))); };
  const double p = margin + (1 - 2 * margin) * u;
  return 5.4 * (eighth_root(p) - eighth_root(1 - p));
}

double feature_at(std::size_t feature, double u) {
  if (feature == 0) return level(u);
  if (feature == 1) return std::sqrt(0.5 + level(u) * level(u));
  return std::cos(static_cast<double>(feature + 1) * pi * u);
}

/// Linear interpolation in a table with an entry at each cell edge.
double interpolate(const double* table, float place) {
  const auto cell = static_cast<int>(place);
  return table[cell] + (place - static_cast<float>(cell)) * (table[cell + 1] - table[cell]);
}

}  // namespace

Quantiles::Quantiles(const Intervals& residuals)
    : cells_(power_of_two(8 * std::sqrt(static_cast<double>(residuals.centre.size())), 32, 4096)),
      tied_(!residuals.half_width.empty()),
      low_(residuals.centre.size()),
      high_(low_.size()),
      below_(cells_ + 3) {
  const std::size_t n = low_.size();
  const double* centre = residuals.centre.data();
  const float* half_width = residuals.half_width.data();
  double size = sum_of(n, [=](std::size_t i) { return std::abs(centre[i]); });
  if (tied_) size += sum_of(n, [=](std::size_t i) { return double{half_width[i]}; }) / 2;
  const double scale = static_cast<double>(n) / (2 * size);
  const auto middle = static_cast<float>(cells_) / 2;
  const auto place = [=](double value) {
    const auto t = static_cast<float>(value * scale);
    return middle + middle * std::min(std::max(t / std::sqrt(1 + t * t), -1.0F), 1.0F);
  };
  float* low = low_.data();
  float* high = high_.data();
  if (tied_) {
    for_rows(n, [=](std::size_t i) {
      low[i] = place(centre[i] - half_width[i]);
      high[i] = place(centre[i] + half_width[i]) + 1;
    });
  } else {
    for_rows(n, [=](std::size_t i) {
      low[i] = place(centre[i]);
      high[i] = low[i] + 1;
    });
  }

  // Each interval raises the density at its lower end and lowers it at its upper end.
  std::vector<double> change(below_.size());
  const auto step = [&](float at, double height) {
    const auto cell = static_cast<int>(at);
    const double late = height * (at - static_cast<float>(cell));
    change[static_cast<std::size_t>(cell)] += height - late;
    change[static_cast<std::size_t>(cell) + 1] += late;
  };
  for (std::size_t i = 0; i < n; ++i) {
    const double height = 1 / (double{high[i]} - low[i]);
    step(low[i], height);
    step(high[i], -height);
  }
  double density = 0;
  for (std::size_t cell = 0; cell + 1 < below_.size(); ++cell) {
    density += change[cell];
    below_[cell + 1] = std::clamp(below_[cell] + density / static_cast<double>(n), 0.0, 1.0);
  }
  if (tied_) {
    const double* below = below_.data();
    blur_ = sum_of(n,
                   [=](std::size_t i) {
                     return interpolate(below, high[i] - 1) - interpolate(below, low[i]);
                   }) /
            static_cast<double>(n);
  }
}

void Quantiles::evaluate(std::size_t feature, Buffer<double>& values) const {
  std::vector<double> integral(below_.size());
  for (std::size_t cell = 0; cell + 1 < below_.size(); ++cell) {
    integral[cell + 1] =
        integral[cell] + feature_at(feature, (below_[cell] + below_[cell + 1]) / 2);
  }
  const double* table = integral.data();
  const float* low = low_.data();
  const float* high = high_.data();
  double* out = values.data();
  if (!tied_) {  // Each row is one cell wide, so it takes a blend of two cells.
    for (std::size_t cell = 0; cell + 1 < integral.size(); ++cell) {
      integral[cell] = integral[cell + 1] - integral[cell];
    }
    return for_rows(low_.size(), [=](std::size_t i) { out[i] = interpolate(table, low[i]); });
  }
  for_rows(low_.size(), [=](std::size_t i) {
    out[i] =
        (interpolate(table, high[i]) - interpolate(table, low[i])) / (double{high[i]} - low[i]);
  });
}

Buffer<std::uint16_t> Quantiles::codes() const {
  Buffer<std::uint16_t> codes(low_.size());
  for (std::size_t i = 0; i < codes.size(); ++i) {
    const double quantile = interpolate(below_.data(), (low_[i] + high_[i]) / 2);
    codes[i] = static_cast<std::uint16_t>(quantile * 65534.3);
  }
  return codes;
}

}  // namespace bnpci::detail
