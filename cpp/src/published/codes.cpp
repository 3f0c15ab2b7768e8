#include "published/codes.hpp"

#include <algorithm>
#include <cmath>

#include "data/values.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

/// Compensated, so that row order cannot move a value across the cell boundary at the mean.
template <class Term>
double accurate_sum(std::size_t n, const Term& term) {
  double sum = 0;
  double lost = 0;
  for (std::size_t i = 0; i < n; ++i) {
    check_at(i);
    const double value = term(i);
    const double next = sum + value;
    const double added = next - sum;
    lost += (sum - (next - added)) + (value - added);
    sum = next;
  }
  return sum + lost;
}

template <class ToUnit>
Buffer<std::uint32_t> encode(const Column& column, const ToUnit& to_unit) {
  constexpr double cells = 4294967296.0;
  Buffer<std::uint32_t> codes(column.size);
  for_blocks(column.size, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      codes[i] = static_cast<std::uint32_t>(std::min(to_unit(column[i]) * cells, cells - 1));
    }
  });
  return codes;
}

}  // namespace

Buffer<std::uint32_t> dyadic_codes(const Column& column, const Counts& counts, Partition partition,
                                   const std::optional<Support>& support) {
  const Support range = support ? *support : extent(column);
  if (range.low == range.high) return Buffer<std::uint32_t>(column.size, 0);
  const double scale = safe_scale(range);
  if (partition == Partition::uniform) {
    const double low = range.low * scale;
    const double width = range.high * scale - low;
    return encode(column, [=](double value) { return (value * scale - low) / width; });
  }
  const double n = counts.total();
  const double mean =
      accurate_sum(column.size, [&](std::size_t i) { return counts[i] * (column[i] * scale); }) / n;
  const double squares = accurate_sum(column.size, [&](std::size_t i) {
    const double deviation = column[i] * scale - mean;
    return counts[i] * deviation * deviation;
  });
  const double sd = std::sqrt(squares / (n - 1));
  return encode(column, [=](double value) { return normal_cdf((value * scale - mean) / sd); });
}

}  // namespace bnpci::detail
