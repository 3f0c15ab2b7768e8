#include "data/values.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "math/sort.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {
namespace {

template <class Predicate>
bool all_rows(std::size_t n, const Predicate& holds) {
  for (std::size_t i = 0; i < n; ++i) {
    check_at(i);
    if (!holds(i)) return false;
  }
  return true;
}

/// Whether two columns of labels group the rows alike.
bool same_groups(const Column& a, const Column& b) {
  std::unordered_map<double, double> a_to_b;
  std::unordered_map<double, double> b_to_a;
  return all_rows(a.size, [&](std::size_t i) {
    return a_to_b.try_emplace(a[i], b[i]).first->second == b[i] &&
           b_to_a.try_emplace(b[i], a[i]).first->second == a[i];
  });
}

}  // namespace

Support extent(const Column& column) {
  const auto [low, high] = extremes_of(column.size, [column](std::size_t i) { return column[i]; });
  return {low, high};
}

double safe_scale(Support range) {
  int exponent = 0;
  std::frexp(std::max(std::abs(range.low), std::abs(range.high)), &exponent);
  return std::ldexp(1.0, -std::clamp(exponent, -1020, 1020));
}

Buffer<KeyedRow> sorted_rows(const Column& column) {
  const Support range = extent(column);
  const double scale = safe_scale(range);
  const auto row_at = [column, scale](std::size_t i) {
    return KeyedRow{column[i] * scale, static_cast<std::uint32_t>(i)};
  };
  Buffer<KeyedRow> rows(column.size);
  Sorter<KeyedRow>::sort(row_at, rows.size(), range.low * scale, range.high * scale, rows.data());
  return rows;
}

Ranks::Ranks(const Buffer<KeyedRow>& sorted, const Counts& counts)
    : total_(counts.total()), before_(counts.given() ? sorted.size() + 1 : 0, 0) {
  for (std::size_t place = 1; place < before_.size(); ++place) {
    check_at(place);
    total_ = before_[place] = before_[place - 1] + counts[sorted[place - 1].row];
  }
}

std::size_t Ranks::place_of(double rank) const {
  if (before_.empty()) return static_cast<std::size_t>(std::min(rank, total_ - 1));
  const auto after = std::upper_bound(before_.begin(), before_.end() - 1, rank);
  return static_cast<std::size_t>(after - before_.begin()) - 1;
}

Stretch tie_at(const Buffer<KeyedRow>& sorted, std::size_t place) {
  const KeyedRow* rows = sorted.data();
  const std::size_t n = sorted.size();
  const double key = rows[place].key;
  Stretch tie{place, place + 1};
  if (place > 0 && rows[place - 1].key == key) {
    const auto below = [=](const KeyedRow& row) { return row.key < key; };
    tie.begin = static_cast<std::size_t>(std::partition_point(rows, rows + place, below) - rows);
  }
  if (place + 1 < n && rows[place + 1].key == key) {
    const auto equal = [=](const KeyedRow& row) { return row.key == key; };
    tie.end = static_cast<std::size_t>(std::partition_point(rows + place, rows + n, equal) - rows);
  }
  return tie;
}

std::vector<Stretch> whole_ties(const Buffer<KeyedRow>& sorted) {
  std::vector<Stretch> stretches;
  for (std::size_t begin = 0; begin < sorted.size(); begin = stretches.back().end) {
    const std::size_t last = std::min(begin + block_rows, sorted.size()) - 1;
    stretches.push_back({begin, tie_at(sorted, last).end});
  }
  return stretches;
}

std::vector<std::size_t> informative_columns(const std::vector<Column>& z) {
  std::vector<std::size_t> kept;
  for (std::size_t a = 0; a < z.size(); ++a) {
    const Column& column = z[a];
    const auto repeats = [&](std::size_t b) {
      if (z[b].categorical != column.categorical) return false;
      if (column.categorical) return same_groups(z[b], column);
      return all_rows(column.size, [&](std::size_t i) { return z[b][i] == column[i]; });
    };
    if (all_rows(column.size, [&](std::size_t i) { return column[i] == column[0]; })) continue;
    if (std::none_of(kept.begin(), kept.end(), repeats)) kept.push_back(a);
  }
  return kept;
}

}  // namespace bnpci::detail
