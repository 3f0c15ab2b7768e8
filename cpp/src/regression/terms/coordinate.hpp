// Where each row lies along one direction.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "data/counts.hpp"
#include "math/cholesky.hpp"
#include "regression/tuning.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

struct Line {
  double intercept = 0;
  double slope = 0;
};

/// Standardised values, with nested bins that are narrow where normal data are dense.
class Coordinate {
 public:
  Coordinate() = default;

  /// Stays empty if the values, which are on a scale of about 1, hardly vary.
  template <class Value>
  Coordinate(const Counts& counts, const Value& value) : counts_(counts) {
    const std::size_t n = counts.rows();
    const double mean = counts.sum(value) / counts.total();
    const double squares =
        counts.sum([=](std::size_t i) { return (value(i) - mean) * (value(i) - mean); });
    if (!(squares > 1e-10 * counts.total())) return;
    const double scale = scale_ = 1 / std::sqrt(squares / counts.total());
    values_.resize(n);
    float* out = values_.data();
    for_rows(n, [=](std::size_t i) { out[i] = static_cast<float>((value(i) - mean) * scale); });
    make_bins();
  }

  [[nodiscard]] const Counts& counts() const { return counts_; }
  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] const float* values() const { return values_.data(); }
  /// What the given values were multiplied by.
  [[nodiscard]] double scale() const { return scale_; }

  /// A function from a row to its bin, of `bins` in all: a power of two up to 65,536.
  [[nodiscard]] auto binned(std::size_t bins) const {
    return [bin = bins_.data(), shift = 16 - highest_bit(bins)](std::size_t row) {
      return std::size_t{bin[row]} >> shift;
    };
  }

  /// The values at the ends of `bins` bins.
  [[nodiscard]] std::vector<double> knots(std::size_t bins) const;

 private:
  void make_bins();

  Counts counts_;
  Buffer<float> values_;
  Buffer<std::uint16_t> bins_;
  double scale_ = 0;
  double lowest_ = 0;
  double highest_ = 0;
};

/// For each of `intervals` equal runs of knots, the line that goes from 0 to 1 across it.
std::vector<Line> ramps(const std::vector<double>& knots, std::size_t intervals);

/// The largest power of two up to `limit`, within [least, most].
inline std::size_t power_of_two(double limit, std::size_t least, std::size_t most) {
  std::size_t power = least;
  while (power < most && static_cast<double>(2 * power) <= limit) power *= 2;
  return power;
}

/// The most pieces into which a curve may cut this many rows. `max_intervals` bounds its memory.
inline double most_intervals(double rows) {
  return std::min(rows / tuning::rows_per_knot, tuning::knots_per_root_row * std::sqrt(rows));
}
inline constexpr std::size_t max_intervals = 1024;

}  // namespace bnpci::detail
