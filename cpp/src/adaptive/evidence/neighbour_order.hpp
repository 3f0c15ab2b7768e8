// Orders of the rows in which neighbours are near each other in a few Z columns.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "regression/axis.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// The rows as positions on a line. Tied rows share one, so the order of rows plays no part.
struct NeighbourOrder {
  /// The most positions that a window may reach to either side. This many empty ones lie at both
  /// ends and between strips.
  static constexpr std::size_t max_reach = 8;

  Buffer<std::uint32_t> position;  ///< by row
  std::size_t positions = 0;
};

/// The rows in order of a code, keyed by it.
Buffer<KeyedRow> rows_along(const Buffer<std::uint32_t>& codes);
/// The bits of several numeric axes' ranks, taken in turn (Morton's order).
Buffer<std::uint32_t> interleaved_codes(const std::vector<const Axis*>& axes);
/// Cuts the rows into strips along an axis, or by its values if they are few.
Groups strips_of(const Axis& axis);
/// Visits each strip in turn, in the order of `rows_along`. With no strips there is one.
NeighbourOrder neighbour_order(const Buffer<KeyedRow>& order, const Groups* strips);

/// How many positions a window reaches to either side.
inline constexpr std::array<std::size_t, 5> reaches{0, 1, 2, 4, NeighbourOrder::max_reach};
using ByReach = std::array<double, reaches.size()>;

/// For each of two columns v of mean 0 and each window: sum(v_i v_j) / sqrt(sum(v_i^2 v_j^2)), over
/// pairs of neighbours i and j. It is standard normal if neighbours are independent. The
/// neighbours are those of `neighbour_order`, found in one pass.
std::array<ByReach, 2> neighbour_z_scores(const Buffer<KeyedRow>& order, const Groups* strips,
                                          const double* first, const double* second,
                                          const Counts& counts);

/// Subtracts from every `stride`-th value the mean over its window. Returns the degrees of freedom
/// that this costs.
double subtract_window_means(const NeighbourOrder& neighbours, std::size_t reach, float* values,
                             std::size_t stride, const Counts& counts);

}  // namespace bnpci::detail
