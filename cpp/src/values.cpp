#include "values.hpp"

#include <algorithm>
#include <cmath>

#include "sort.hpp"

namespace bnpci::detail {
namespace {

template <class Predicate>
bool all_rows(std::size_t n, const Predicate& holds) {
  for (std::size_t i = 0; i < n; ++i) {
    if (!holds(i)) return false;
  }
  return true;
}

}  // namespace

Support extent(const Column& column) {
  Support range{column[0], column[0]};
  for (std::size_t i = 1; i < column.size; ++i) {
    range.low = std::min(range.low, column[i]);
    range.high = std::max(range.high, column[i]);
  }
  return range;
}

double safe_scale(Support range) {
  int exponent = 0;
  std::frexp(std::max(std::abs(range.low), std::abs(range.high)), &exponent);
  return std::ldexp(1.0, -std::clamp(exponent, -1020, 1020));
}

Buffer<KeyedRow> sorted_rows(const Column& column, Context& context) {
  const Support range = extent(column);
  const double scale = safe_scale(range);
  const auto row_at = [column, scale](std::size_t i) {
    return KeyedRow{column[i] * scale, static_cast<std::uint32_t>(i)};
  };
  Buffer<KeyedRow> rows(column.size);
  Sorter<KeyedRow>(context).sort(row_at, rows.size(), range.low * scale, range.high * scale,
                                 rows.data());
  return rows;
}

std::vector<std::size_t> informative_columns(const std::vector<Column>& z) {
  std::vector<std::size_t> kept;
  for (std::size_t a = 0; a < z.size(); ++a) {
    const Column& column = z[a];
    const auto repeats = [&](std::size_t b) {
      return z[b].categorical == column.categorical &&
             all_rows(column.size, [&](std::size_t i) { return z[b][i] == column[i]; });
    };
    if (all_rows(column.size, [&](std::size_t i) { return column[i] == column[0]; })) continue;
    if (std::none_of(kept.begin(), kept.end(), repeats)) kept.push_back(a);
  }
  return kept;
}

}  // namespace bnpci::detail
