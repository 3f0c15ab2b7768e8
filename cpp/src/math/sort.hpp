// A distribution sort, linear in the rows for all but extremely spread keys.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include "runtime/buffer.hpp"
#include "runtime/cpu.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// Sorts rows by their member `key`. Differences of keys must be finite.
template <class Row>
class Sorter {
 public:
  using Key = decltype(Row::key);

  /// Writes row_at(0) .. row_at(n - 1) in order. Their keys must be in [low, high].
  template <class RowAt>
  static void sort(const RowAt& row_at, std::size_t n, Key low, Key high, Row* sorted) {
    // Fresh pages are slow to come. Asked for in order, they let the call be cancelled meanwhile.
    for_blocks(n, [=](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; i += 4096 / sizeof(Row)) sorted[i] = {};
    });
    finish(sorted, n, distribute(row_at, n, low, high, sorted), 12);
  }

 private:
  static constexpr std::size_t most_for_insertion = 24;
  static constexpr std::size_t cached_rows = 32768;

  struct Buckets {
    /// The first row and the size of each that has too many rows for an insertion sort.
    std::vector<std::pair<std::uint32_t, std::uint32_t>> crowded;
    bool sorted = false;
  };

  static void insertion_sort(Row* rows, std::size_t n) {
    for (std::size_t i = 1; i < n; ++i) {
      if (!(rows[i].key < rows[i - 1].key)) continue;
      const Row row = rows[i];
      std::size_t place = i;
      for (; place > 0 && row.key < rows[place - 1].key; --place) rows[place] = rows[place - 1];
      rows[place] = row;
    }
  }

  template <class RowAt>
  static Buckets distribute(const RowAt& row_at, std::size_t n, Key low, Key high, Row* out) {
    const bool large = n > cached_rows;
    const double range = std::max(static_cast<double>(high - low), 1e-290);
    // Rows that fit the cache get a bucket or two each; more would scatter too widely.
    std::size_t count = large ? std::min<std::size_t>(n / 1024, 2048) : 2 * n;
    // With a bucket for each whole number, one pass is all it takes.
    const bool exact = std::is_integral_v<Key> && range < 2 * static_cast<double>(count);
    if (exact) count = static_cast<std::size_t>(range) + 1;
    const double scale = exact ? 1 : (static_cast<double>(count) - 0.5) / range;
    const auto bucket_at = [=](std::size_t i) {
      return static_cast<std::uint32_t>(static_cast<double>(row_at(i).key - low) * scale);
    };

    // Each stretch of rows has its own place in each bucket, so threads can share the work.
    const std::size_t stretch = std::max(2 * block_rows, n / 256 + 1);
    const std::size_t stretches = (n + stretch - 1) / stretch;
    std::vector<std::uint32_t> places(stretches * count);
    const auto for_each_row = [&](const auto& visit) {
      for_tasks(stretches, large ? n : 0, [&](std::size_t s) {
        load_ahead(
            std::min(stretch, n - s * stretch),
            [=, first = s * stretch](std::size_t i) { return bucket_at(first + i); },
            [=, first = s * stretch, place = &places[s * count]](std::size_t i, std::uint32_t b) {
              visit(first + i, place[b]);
            });
      });
    };
    for_each_row([](std::size_t, std::uint32_t& size) { ++size; });
    Buckets buckets{{}, exact};
    const std::uint32_t most = exact ? ~0U : large ? 1 : most_for_insertion;
    std::uint32_t total = 0;
    for (std::size_t b = 0; b < count; ++b) {
      const std::uint32_t begin = total;
      total += std::exchange(places[b], total);
      for (std::size_t s = 1; s < stretches; ++s) {
        total += std::exchange(places[s * count + b], total);
      }
      if (total - begin > most) buckets.crowded.emplace_back(begin, total - begin);
    }
    for_each_row([=](std::size_t i, std::uint32_t& place) { out[place++] = row_at(i); });
    return buckets;
  }

  static void finish(Row* rows, std::size_t n, const Buckets& buckets, int passes_left) {
    const bool large = n > cached_rows;
    for_tasks(buckets.crowded.size(), large ? n : 0, [&](std::size_t i) {
      const auto [begin, size] = buckets.crowded[i];
      sort_bucket(rows + begin, size, passes_left - 1);
    });
    if (!large && !buckets.sorted) insertion_sort(rows, n);
  }

  static void sort_bucket(Row* rows, std::size_t n, int passes_left) {
    if (n <= most_for_insertion) return insertion_sort(rows, n);
    const auto [low, high] = extremes_of(n, [=](std::size_t i) { return rows[i].key; });
    if (low == high) return;
    if (passes_left == 0) {
      return std::sort(rows, rows + n, [](const Row& a, const Row& b) { return a.key < b.key; });
    }
    Buffer<Row> copy(n);
    for_spans(n, [&](std::size_t begin, std::size_t end) {
      std::copy(rows + begin, rows + end, &copy[begin]);
    });
    const Buckets buckets =
        distribute([from = copy.data()](std::size_t i) { return from[i]; }, n, low, high, rows);
    release(copy);
    finish(rows, n, buckets, passes_left);
  }
};

}  // namespace bnpci::detail
