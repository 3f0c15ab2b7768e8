// Orders of the rows in which neighbours are near each other in a few Z columns.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "regression/axis.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// The rows as stops along a line. Tied rows share a stop, so the order of rows plays no part.
struct Tour {
  /// The most stops that a window may reach to either side. This many empty ones lie at both
  /// ends and between strips.
  static constexpr std::size_t max_reach = 8;

  Buffer<std::uint32_t> stop;  ///< by row
  std::size_t stops = 0;
};

/// The rows in order of a code, keyed by it.
Buffer<KeyedRow> rows_along(const Buffer<std::uint32_t>& codes);
/// The bits of several numeric axes' ranks, taken in turn (Morton's order).
Buffer<std::uint32_t> interleaved_codes(const std::vector<const Axis*>& axes);
/// Cuts the rows into strips along an axis, or by its values if they are few.
Groups strips_of(const Axis& axis);
/// Visits each strip in turn, in the order of `rows_along`. With no strips there is one.
Tour make_tour(const Buffer<KeyedRow>& order, const Groups* strips);

/// How many stops a window reaches to either side.
inline constexpr std::array<std::size_t, 5> reaches{0, 1, 2, 4, Tour::max_reach};
using ByReach = std::array<double, reaches.size()>;

/// For each of two columns of mean 0, by how many standard deviations its values resemble the
/// others in their windows: the sum of products over pairs of neighbours, over the root of the sum
/// of their squares.
std::array<ByReach, 2> resemblance(const Tour& tour, const double* first, const double* second,
                                   const Counts& counts);

/// Subtracts from every `stride`-th value the mean over its window. Returns the degrees of freedom
/// that this costs.
double subtract_window_means(const Tour& tour, std::size_t reach, float* values, std::size_t stride,
                             const Counts& counts);

}  // namespace bnpci::detail
