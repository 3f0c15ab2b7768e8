// Functions of the residuals' ranks, for rows that may each cover an interval.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "adaptive/scores.hpp"
#include "buffer.hpp"

namespace bnpci::detail {

/// The residuals' distribution comes from a fine histogram. Unlike a sort, that varies smoothly
/// with the data, so rounding cannot reorder near ties.
class Quantiles {
 public:
  static constexpr std::size_t features = 8;

  explicit Quantiles(const Intervals& residuals);

  /// The mean over each row's interval of one function of the quantile u: for `feature` 0 the
  /// level, for 1 the spread, and then cos((feature + 1) pi u).
  void evaluate(std::size_t feature, Buffer<double>& values) const;

  /// The leading 16 bits of each row's quantile.
  [[nodiscard]] Buffer<std::uint16_t> codes() const;
  /// The mean width, in quantiles, of the rows' own intervals.
  [[nodiscard]] double blur() const { return blur_; }

 private:
  std::size_t cells_;
  bool tied_;
  /// The ends of each row's interval, in cells. It is at least one cell wide.
  Buffer<float> low_;
  Buffer<float> high_;
  std::vector<double> below_;  // the quantile at each cell's lower edge
  double blur_ = 0;
};

}  // namespace bnpci::detail
