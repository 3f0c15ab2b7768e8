// Facts about a column's values that both methods need.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bnpci/column.hpp"
#include "bnpci/options.hpp"
#include "data/counts.hpp"
#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// Minimum and maximum of a column that has rows and no NaN.
Support extent(const Column& column);

/// A power of two that brings values in `range` near 1, so that their differences and squares
/// neither overflow nor vanish. Multiplying by it is exact.
double safe_scale(Support range);

struct KeyedRow {
  double key;
  std::uint32_t row;
};

/// The rows in order of value, keyed by their value times `safe_scale`.
Buffer<KeyedRow> sorted_rows(const Column& column);

/// Between places in the sorted rows and ranks among the observations that they stand for.
class Ranks {
 public:
  Ranks(const Buffer<KeyedRow>& sorted, const Counts& counts);

  [[nodiscard]] double total() const { return total_; }
  /// The observations before a place, which may be the end.
  [[nodiscard]] double before(std::size_t place) const {
    return before_.empty() ? static_cast<double>(static_cast<std::ptrdiff_t>(place))
                           : before_[place];
  }
  [[nodiscard]] double between(std::size_t begin, std::size_t end) const {
    return before_.empty() ? before(end - begin) : before_[end] - before_[begin];
  }
  /// The place of the row that covers this rank, or of the last row.
  [[nodiscard]] std::size_t place_of(double rank) const;

 private:
  double total_;
  Buffer<double> before_;  // empty without counts
};

/// Places in the sorted rows.
struct Stretch {
  std::size_t begin;
  std::size_t end;
};

/// Calls visit(begin, end) for each run of equal keys in a stretch that cuts none.
template <class Visit>
void for_each_tie(const Buffer<KeyedRow>& sorted, Stretch stretch, const Visit& visit) {
  const KeyedRow* rows = sorted.data();
  for (std::size_t begin = stretch.begin, end = 0; begin < stretch.end; begin = end) {
    end = begin + 1;
    while (end < stretch.end && rows[end].key == rows[begin].key) ++end;
    visit(begin, end);
  }
}

/// The run of keys equal to the one at `place`.
Stretch tie_at(const Buffer<KeyedRow>& sorted, std::size_t place);

/// Stretches that cut no tie and are each worth a task.
std::vector<Stretch> whole_ties(const Buffer<KeyedRow>& sorted);

/// Positions of the Z columns that are neither constant nor a repeat of an earlier one, under any
/// labels.
std::vector<std::size_t> informative_columns(const std::vector<Column>& z);

}  // namespace bnpci::detail
