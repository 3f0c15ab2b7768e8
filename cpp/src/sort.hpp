// A distribution sort, linear in the rows for all but extremely spread keys.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "buffer.hpp"
#include "context.hpp"
#include "cpu.hpp"

namespace bnpci::detail {

template <class Row>
void insertion_sort(const Row* rows, std::size_t n, Row* sorted) {
  for (std::size_t i = 0; i < n; ++i) {
    const Row row = rows[i];
    std::size_t place = i;
    for (; place > 0 && row.key < sorted[place - 1].key; --place) sorted[place] = sorted[place - 1];
    sorted[place] = row;
  }
}

/// Sorts `rows` by their member `key`, overwriting `spare`. Differences of keys must be finite.
template <class Row>
void sort_by_key(Row* rows, Row* spare, std::size_t n, Context& context, int passes_left = 12) {
  constexpr std::size_t few = 24;
  constexpr std::size_t cached_rows = 32768;
  if (n <= few) return insertion_sort(rows, n, rows);
  auto low = rows[0].key;
  auto high = low;
  for (std::size_t i = 1; i < n; ++i) {
    low = std::min(low, rows[i].key);
    high = std::max(high, rows[i].key);
  }
  if (low == high) return;
  const auto range = static_cast<double>(high - low);
  if (passes_left == 0 || range < 1e-290) {
    return std::sort(rows, rows + n, [](const Row& a, const Row& b) { return a.key < b.key; });
  }

  // Rows that fit the cache get a bucket or two each; more would scatter too widely.
  std::size_t buckets = n <= cached_rows ? 2 * n : std::min<std::size_t>(n / 1024, 1024);
  // With a bucket for each whole number, one pass is all it takes.
  const bool exact = std::is_integral_v<decltype(low)> && range < 2 * static_cast<double>(buckets);
  if (exact) buckets = static_cast<std::size_t>(range) + 1;
  const double scale = exact ? 1 : (static_cast<double>(buckets) - 0.5) / range;
  const auto bucket = [=](const Row& row) {
    return static_cast<std::uint32_t>(static_cast<double>(row.key - low) * scale);
  };
  std::vector<std::uint32_t> ends(buckets + 1);
  std::uint32_t* end = ends.data();
  const auto bucket_at = [=](std::size_t i) { return bucket(rows[i]); };
  load_ahead(n, bucket_at, [=](std::size_t, std::uint32_t b) { ++end[b + 1]; });
  std::vector<std::uint32_t> crowded;
  std::uint32_t total = 0;
  for (std::uint32_t b = 0; b < buckets; ++b) {
    const std::uint32_t size = end[b + 1];
    if (!exact && (size > few || n > cached_rows)) crowded.push_back(b);
    end[b + 1] = total += size;
  }
  load_ahead(n, bucket_at, [&](std::size_t i, std::uint32_t b) {
    context.check_at(i);
    spare[end[b]++] = rows[i];
  });

  if (exact) return static_cast<void>(std::copy_n(spare, n, rows));
  context.for_each(crowded.size(), n > cached_rows ? n : 0, [&](std::size_t i) {
    const std::size_t begin = crowded[i] == 0 ? 0 : ends[crowded[i] - 1];
    const std::size_t size = ends[crowded[i]] - begin;
    sort_by_key(spare + begin, rows + begin, size, context, passes_left - 1);
    if (n > cached_rows) std::copy_n(spare + begin, size, rows + begin);
  });
  if (n <= cached_rows) insertion_sort(spare, n, rows);
}

}  // namespace bnpci::detail
