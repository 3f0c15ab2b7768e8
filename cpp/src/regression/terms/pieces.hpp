// Straight pieces with jumps between them, fitted to sums over bins.
#pragma once

#include <cstddef>
#include <vector>

#include "regression/terms/bin_sums.hpp"
#include "regression/terms/coordinate.hpp"

namespace bnpci::detail {

/// A set of pieces is given by the bin after the last of each, in increasing order.
class Pieces {
 public:
  Pieces(const std::vector<PositionSums>& positions, const ResidualSums* residuals);

  /// Splits again and again where a jump explains a sum of squares above `threshold`.
  [[nodiscard]] std::vector<std::size_t> find(double threshold) const;
  [[nodiscard]] double explained(const std::vector<std::size_t>& ends) const;
  [[nodiscard]] double fewest_rows(const std::vector<std::size_t>& ends) const;
  /// The fitted line of each bin.
  [[nodiscard]] std::vector<Line> lines(const std::vector<std::size_t>& ends) const;

 private:
  struct Piece;

  [[nodiscard]] Piece piece(std::size_t begin, std::size_t end) const;
  /// The cut that explains most, or 0 if none gains `threshold`.
  [[nodiscard]] std::size_t best_cut(std::size_t begin, std::size_t end, double threshold) const;
  void split(std::size_t begin, std::size_t end, double threshold, int splits_left,
             std::vector<std::size_t>& ends) const;

  std::size_t edges_;
  /// The running total of each of the five sums, one after the other, then room for `best_cut`.
  mutable Buffer<double> before_;
};

}  // namespace bnpci::detail
