#include "data/repeats.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "data/values.hpp"
#include "math/key_table.hpp"
#include "math/scramble.hpp"

namespace bnpci::detail {
namespace {

/// Fewer repeated rows could be atoms of the distribution, such as a shared 0.
constexpr std::size_t min_repeated_rows = 5;
/// A column with fewer values is discrete, however they are spaced.
constexpr std::size_t min_fine_values = 20;
/// Two spacings are alike within this ratio. Those of a continuous column are so one time in nine.
constexpr double alike_spacings = 1.25;
/// Repeats must be this many times as common as either of two estimates of chance allows.
constexpr double beyond_chance = 3;
/// A row that independent columns would give this often is no copy, even among copies.
constexpr double max_chance_of_copy = 0.25;
/// Bounds the search for near repeats where the finest column is still coarse.
constexpr std::size_t max_compared_rows = 64;

using Stepped = std::vector<const DenseRanks*>;

struct Distinct {
  std::uint32_t first_row;
  double rows;
};

/// The distinct complete rows, and for each row the number of the one that it equals.
std::vector<Distinct> distinct_rows(const Stepped& columns, const Counts& counts,
                                    Buffer<std::uint32_t>& number_of) {
  const std::size_t n = number_of.size();
  Buffer<std::uint64_t> digests = zeros<std::uint64_t>(n);
  for (const DenseRanks* column : columns) {
    for_rows(n, [&, step = column->step.data()](std::size_t row) {
      digests[row] = scramble(digests[row] + step[row]);
      if (step[row] == DenseRanks::missing) number_of[row] = DenseRanks::missing;
    });
  }
  KeyTable seen(n);
  std::vector<Distinct> distinct;
  for (std::uint32_t row = 0; row < n; ++row) {
    check_at(row);
    if (number_of[row] == DenseRanks::missing) continue;
    number_of[row] = static_cast<std::uint32_t>(seen.number(digests[row]));
    if (number_of[row] == distinct.size()) distinct.push_back({row, 0});
    distinct[number_of[row]].rows += counts[row];
  }
  return distinct;
}

/// How many distinct rows are within one step of another in every ordered column. However the
/// columns depend on each other, chance makes such near repeats at least as often as exact ones.
std::size_t count_near_repeats(const Stepped& columns, std::vector<Distinct> distinct,
                               const DenseRanks& finest) {
  const auto step_of = [](const DenseRanks& column, const Distinct& row) {
    return std::int64_t{column.step[row.first_row]};
  };
  std::sort(distinct.begin(), distinct.end(), [&](const Distinct& a, const Distinct& b) {
    if (step_of(finest, a) != step_of(finest, b)) return step_of(finest, a) < step_of(finest, b);
    const auto total = [&](const Distinct& row) {
      std::int64_t sum = 0;
      for (const DenseRanks* column : columns) sum += column->ordered ? step_of(*column, row) : 0;
      return sum;
    };
    return total(a) < total(b);
  });
  std::vector<bool> near(distinct.size());
  for (std::size_t i = 0; i < distinct.size(); ++i) {
    check_at(i);
    for (std::size_t j = i + 1; j < std::min(distinct.size(), i + max_compared_rows); ++j) {
      const auto within_a_step = [&](const DenseRanks* column) {
        return !column->ordered ||
               std::abs(step_of(*column, distinct[i]) - step_of(*column, distinct[j])) <= 1;
      };
      if (!within_a_step(&finest)) break;
      if (std::all_of(columns.begin(), columns.end(), within_a_step)) near[i] = near[j] = true;
    }
  }
  return static_cast<std::size_t>(std::count(near.begin(), near.end(), true));
}

}  // namespace

bool may_have_copies(const Column& column) {
  // Of a long column, a sample by value is enough, and it keeps copies together.
  const unsigned thinning = highest_bit(column.size / block_rows | 1U);
  const std::size_t most = 4 * (column.size >> thinning);
  KeyTable seen(std::min(most, column.size));
  std::size_t taken = 0;
  const auto repeats = [&] { return (taken - seen.size()) << thinning >= min_repeated_rows; };
  const auto is_settled = [&] { return repeats() || seen.size() >= most; };
  std::array<std::uint64_t, tile_rows> keys;  // NOLINT(*-member-init): filled for each tile
  for_tiles(column.size, [&](std::size_t first, std::size_t size) {
    if (is_settled()) return;
    std::size_t kept = 0;
    for (std::size_t row = first; row < first + size; ++row) {
      const std::uint64_t bits = keys[kept] = bit_cast<std::uint64_t>(column[row] + 0.0);
      const std::uint64_t part =
          (bits ^ bits >> 32U) * 0x9E3779B97F4A7C15U >> 32U >> (32 - thinning);
      kept += (part | unsigned{std::isnan(column[row])}) == 0 ? 1 : 0;  // without a branch
    }
    for (std::size_t i = 0; i < kept && !is_settled(); ++i, ++taken) seen.number(scramble(keys[i]));
  });
  return repeats() || taken < min_fine_values;  // A discrete column can escape the sample.
}

bool has_equal_rows(const std::vector<Column>& columns) {
  const std::size_t n = columns[0].size;
  Buffer<std::uint64_t> digests = zeros<std::uint64_t>(n);
  for (const Column& column : columns) {
    for_rows(n, [column, digest = digests.data()](std::size_t row) {
      digest[row] = mixed(digest[row], bit_cast<std::uint64_t>(column[row] + 0.0));
    });
  }
  KeyTable seen(n);
  for (std::size_t row = 0; row < n; ++row) {
    check_at(row);
    seen.number(scramble(digests[row]));
    if (row + 1 - seen.size() >= min_repeated_rows) return true;
  }
  return false;
}

DenseRanks::DenseRanks(const Column& column, const Counts& counts)
    : step(column.size, missing), ordered(!column.categorical) {
  Buffer<std::uint32_t> rows;
  Buffer<double> known;
  for (std::uint32_t row = 0; row < column.size; ++row) {
    check_at(row);
    if (std::isnan(column[row]) || counts[row] == 0) continue;
    rows.push_back(row);
    known.push_back(column[row]);
  }
  if (known.empty()) return;
  const Buffer<KeyedRow> sorted = sorted_rows({known.data(), known.size()});
  const auto total = static_cast<double>(counts.total_of(rows.data(), rows.size()));
  std::size_t alike = 0;
  double last_gap = 0;
  for_each_tie(sorted, {0, sorted.size()}, [&](std::size_t begin, std::size_t end) {
    share.push_back(0);
    for (std::size_t i = begin; i < end; ++i) {
      step[rows[sorted[i].row]] = static_cast<std::uint32_t>(share.size() - 1);
      share.back() += counts[rows[sorted[i].row]];
    }
    share.back() /= total;
    const double spacing = begin > 0 ? sorted[begin].key - sorted[begin - 1].key : 0;
    alike += std::max(spacing, last_gap) < alike_spacings * std::min(spacing, last_gap) ? 1 : 0;
    last_gap = spacing;
  });
  irregular = ordered && share.size() >= min_fine_values && 3 * alike < share.size();
}

Copies find_copies(const Stepped& columns, const Counts& counts) {
  const auto values = [](const DenseRanks* column) {
    return column->ordered ? column->share.size() : 0;
  };
  const DenseRanks& finest = **std::max_element(
      columns.begin(), columns.end(), [&](auto a, auto b) { return values(a) < values(b); });
  if (values(&finest) < min_fine_values) return {};
  Buffer<std::uint32_t> number_of = zeros<std::uint32_t>(finest.step.size());
  const std::vector<Distinct> distinct = distinct_rows(columns, counts, number_of);

  std::vector<bool> suspect(distinct.size());
  double by_chance = 0;
  for (std::size_t i = 0; i < distinct.size(); ++i) {
    double chance = counts.total();
    for (const DenseRanks* column : columns)
      chance *= column->share[column->step[distinct[i].first_row]];
    if (chance > max_chance_of_copy * distinct[i].rows) continue;
    suspect[i] = distinct[i].rows > 1;
    by_chance += chance / distinct[i].rows / distinct[i].rows;
  }
  const auto repeated = static_cast<double>(std::count(suspect.begin(), suspect.end(), true));
  if (repeated < min_repeated_rows + beyond_chance * by_chance) return {};
  // Functions of one count or code repeat together, and that is their dependence.
  const bool measured = std::any_of(columns.begin(), columns.end(),
                                    [](const DenseRanks* column) { return column->irregular; });
  if (!measured && distinct.size() <= finest.share.size()) return {};
  if (repeated < beyond_chance * static_cast<double>(count_near_repeats(columns, distinct, finest)))
    return {};

  Copies copies;
  for (std::uint32_t row = 0; row < number_of.size(); ++row) {
    const std::uint32_t number = number_of[row];
    if (number == DenseRanks::missing || !suspect[number]) continue;
    (distinct[number].first_row == row ? copies.originals : copies.others).push_back(row);
  }
  return copies;
}

}  // namespace bnpci::detail
