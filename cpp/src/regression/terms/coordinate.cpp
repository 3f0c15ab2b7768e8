#include "regression/terms/coordinate.hpp"

namespace bnpci::detail {
namespace {

/// The standard deviations within which bins are of nearly equal width.
constexpr int even_reach = 2;

/// A smooth map to (-1, 1). Bins are equal on that scale.
template <class Real>
Real squeeze(Real value) {
  return value / std::sqrt(even_reach * even_reach + value * value);
}

// Just under 1, which keeps the top value in the last bin and the centre of symmetric data off
// the boundary between two.
constexpr double fill = 0.99989;

}  // namespace

void Coordinate::make_bins() {
  const std::size_t n = values_.size();
  const float* values = values_.data();
  const auto [low, high] = extremes(values, n);
  lowest_ = low;
  highest_ = high;
  const float start = squeeze(low);
  const float stretch = static_cast<float>(65536 * fill) / (squeeze(high) - start);
  bins_.resize(n);
  std::uint16_t* bins = bins_.data();
  for_rows(n, [=](std::size_t i) {
    bins[i] = static_cast<std::uint16_t>(static_cast<int>((squeeze(values[i]) - start) * stretch));
  });
}

std::vector<double> Coordinate::knots(std::size_t bins) const {
  const double start = squeeze(lowest_);
  const double step = (squeeze(highest_) - start) / (fill * static_cast<double>(bins));
  std::vector<double> knots(bins + 1, highest_);
  knots[0] = lowest_;
  for (std::size_t i = 1; i < bins; ++i) {
    const double squeezed = start + step * static_cast<double>(i);
    knots[i] = even_reach * squeezed / std::sqrt(1 - squeezed * squeezed);
  }
  return knots;
}

std::vector<Line> ramps(const std::vector<double>& knots, std::size_t intervals) {
  const std::size_t step = (knots.size() - 1) / intervals;
  std::vector<Line> lines(intervals);
  for (std::size_t i = 0; i < intervals; ++i) {
    const double slope = 1 / (knots[(i + 1) * step] - knots[i * step]);
    lines[i] = {-slope * knots[i * step], slope};
  }
  return lines;
}

}  // namespace bnpci::detail
