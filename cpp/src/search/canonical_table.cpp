#include "search/canonical_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "math/scramble.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The observations to keep of a row's `count`, with an expected `share`.
double kept_of(double count, double share, std::uint64_t digest) {
  return std::floor(count * share + uniform(digest));
}

/// What a row's value adds to its digest. A category is known by its size alone.
std::uint64_t mark(const DenseRanks& column, std::size_t row) {
  const std::uint32_t step = column.step[row];
  const bool by_size = !column.ordered && step != DenseRanks::missing;
  return scramble(by_size ? bit_cast<std::uint64_t>(column.share[step]) : step);
}

/// Numbers categories by a digest of their rows in the other columns, so that labels play no part.
/// Returns a digest of the whole column.
std::uint64_t relabel(DenseRanks& column, const Buffer<std::uint64_t>& rows, const Counts& counts) {
  std::vector<std::uint64_t> by_step(column.ordered ? 0 : column.share.size());
  std::uint64_t digest = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    check_at(row);
    const std::uint64_t own = counts.whole(row) * scramble(rows[row] ^ mark(column, row));
    digest += own;
    if (column.step[row] < by_step.size()) by_step[column.step[row]] += own;
  }
  const Columns label = places_in(
      sorted_by(first_columns(by_step.size()), [&](std::size_t step) { return by_step[step]; }));
  for (std::uint32_t& step : column.step) {
    if (step < label.size()) step = static_cast<std::uint32_t>(label[step]);
  }
  return digest;
}

RowDependence::Correlations row_correlations_of_ranks(const DenseRanks& column,
                                                      const RowDependence& row_dependence) {
  Buffer<float> ranks(column.step.size());
  const auto middle = static_cast<float>(column.share.size()) / 2;
  for_rows(ranks.size(), [&](std::size_t row) {
    const std::uint32_t step = column.step[row];
    ranks[row] = step == DenseRanks::missing ? middle : static_cast<float>(step);
  });
  return row_dependence.correlations(ranks.data());
}

/// For each pair of columns: all observations, over those in which both have a value.
ByPair<float> missingness_design_effects(const Rows& rows) {
  ByPair<double> both_missing(rows.columns());
  Columns missing;
  double total = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (row % tile_rows == 0) check_cancelled();
    missing.clear();
    for (std::size_t c = 0; c < rows.columns(); ++c) {
      if (std::isnan(rows.values[c][row])) missing.push_back(c);
    }
    for (const std::size_t a : missing) {
      for (const std::size_t b : missing) both_missing(a, b) += rows.counts[row];
    }
    total += rows.counts[row];
  }
  ByPair<float> ratios(rows.columns());
  for (std::size_t a = 0; a < rows.columns(); ++a) {
    for (std::size_t b = 0; b < rows.columns(); ++b) {
      const double shared = total - both_missing(a, a) - both_missing(b, b) + both_missing(a, b);
      ratios(a, b) = static_cast<float>(total / std::max(shared, 0.1));
    }
  }
  return ratios;
}

/// The same for one column and a complete one.
float missingness_design_effect(const Rows& rows, std::size_t column) {
  double total = 0;
  double known = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    total += rows.counts[row];
    known += std::isnan(rows.values[column][row]) ? 0 : rows.counts[row];
  }
  return static_cast<float>(total / std::max(known, 0.1));
}

struct DistinctRows {
  std::uint64_t digest;
  std::size_t row;
  double count;
};

/// Equal rows become one. If more than `most` are left, a random share of the observations is kept.
void merge_and_thin(std::vector<DistinctRows>& rows, std::size_t most) {
  std::sort(rows.begin(), rows.end(),
            [](const DistinctRows& a, const DistinctRows& b) { return a.digest < b.digest; });
  std::size_t size = 0;
  double total = 0;
  for (const DistinctRows row : rows) {
    total += row.count;
    if (size > 0 && rows[size - 1].digest == row.digest) {
      rows[size - 1].count += row.count;
    } else {
      rows[size++] = row;
    }
  }
  rows.resize(size);
  if (size <= most) return;
  for (DistinctRows& row : rows)
    row.count = kept_of(row.count, static_cast<double>(most) / total, row.digest + most);
  const auto is_empty = [](const DistinctRows& row) { return row.count == 0; };
  rows.erase(std::remove_if(rows.begin(), rows.end(), is_empty), rows.end());
}

/// value(column, row) is in the source's numbering of rows.
template <class Source, class Value>
Rows gather(const std::vector<DistinctRows>& kept, std::vector<bool> categorical,
            const Source& source, const Value& value) {
  Rows rows{{}, std::move(categorical), {}, {}, {}};
  for (const DistinctRows& row : kept) {
    rows.sources.push_back(source(row.row));
    rows.counts.push_back(row.count);
    rows.digests.push_back(row.digest);
  }
  for (std::size_t c = 0; c < rows.categorical.size(); ++c) {
    check_cancelled();
    Buffer<double>& values = rows.values.emplace_back(kept.size());
    for (std::size_t i = 0; i < kept.size(); ++i) values[i] = value(c, kept[i].row);
  }
  return rows;
}

Rows part_of(const Rows& rows, const std::vector<DistinctRows>& kept) {
  return gather(
      kept, rows.categorical, [&](std::size_t row) { return rows.sources[row]; },
      [&](std::size_t c, std::size_t row) { return rows.values[c][row]; });
}

}  // namespace

Rows Rows::thinned(std::size_t most) const {
  std::vector<DistinctRows> kept(size());
  for (std::size_t row = 0; row < size(); ++row) kept[row] = {digests[row], row, counts[row]};
  merge_and_thin(kept, most);
  return part_of(*this, kept);
}

Rows Rows::half(std::size_t number) const {
  std::vector<DistinctRows> kept;
  for (std::size_t row = 0; row < size(); ++row) {
    const double first = kept_of(counts[row], 0.5, digests[row] + scramble(number / 2));
    const double count = number % 2 == 0 ? first : counts[row] - first;
    if (count > 0) kept.push_back({digests[row], row, count});
  }
  return part_of(*this, kept);
}

void CanonicalTable::set_roles(const ColumnRoles& given) {
  const std::size_t size = given.present.size();
  const Columns places = places_in(positions);
  roles = {{}, {}, ByPair<float>(size)};
  for (std::size_t a = 0; a < size; ++a) {
    const std::optional<std::size_t> present = given.present[positions[a]];
    roles.present.push_back(present ? std::optional(places[*present]) : std::nullopt);
    roles.is_copy.push_back(given.is_copy[positions[a]]);
    for (std::size_t b = 0; b < size; ++b)
      roles.log_prior_odds(a, b) = given.log_prior_odds(positions[a], positions[b]);
  }
}

CanonicalTable::CanonicalTable(const Table::Sample& sample, std::size_t columns,
                               std::optional<std::size_t> target) {
  const std::size_t n = sample.size();
  std::vector<Buffer<double>> storage(columns);
  std::vector<Column> given(columns);
  std::vector<std::unique_ptr<DenseRanks>> steps(columns);
  for_tasks(columns, columns * n, [&](std::size_t c) {
    given[c] = sample.variable(c, storage[c]).column;
    steps[c] = std::make_unique<DenseRanks>(given[c], sample.counts());
  });
  Buffer<std::uint64_t> unordered = zeros<std::uint64_t>(n);
  for (const auto& column : steps)
    for_rows(n, [&](std::size_t row) { unordered[row] += mark(*column, row); });
  std::vector<std::uint64_t> digests(columns);
  for_tasks(columns, columns * n,
            [&](std::size_t c) { digests[c] = relabel(*steps[c], unordered, sample.counts()); });
  positions = sorted_by(first_columns(columns), [&](std::size_t c) { return digests[c]; });

  std::vector<DistinctRows> kept(n);
  std::vector<bool> categorical;
  for_rows(n, [&](std::size_t row) { kept[row] = {0, row, sample.counts()[row]}; });
  for (const std::size_t c : positions) {
    for_rows(n,
             [&](std::size_t i) { kept[i].digest = scramble(kept[i].digest + steps[c]->step[i]); });
    categorical.push_back(given[c].categorical);
  }
  const std::size_t affordable = tuning::max_feature_values / (columns * (tuning::waves + 2));
  merge_and_thin(kept, std::min(tuning::max_search_rows, affordable));
  const auto source = [&](std::size_t row) { return sample.row(row); };
  rows = gather(kept, categorical, source, [&](std::size_t c, std::size_t row) {
    const double value = given[positions[c]][row];
    return categorical[c] && !std::isnan(value) ? steps[positions[c]]->step[row] : value;
  });

  const RowDependence& related = sample.row_dependence();
  std::vector<RowDependence::Correlations> alike(columns);  // by position
  for (std::size_t c = 0; c < columns && related.any(); ++c)
    alike[c] = row_correlations_of_ranks(*steps[c], related);
  const auto of_related_rows = [&](std::size_t a, std::size_t b) {
    return related.any() ? static_cast<float>(related.design_effect(alike[a], alike[b])) : 1;
  };
  if (target) {
    for (std::size_t c = 0; c < columns; ++c)
      design_effect_with_target.push_back(missingness_design_effect(rows, c) *
                                          of_related_rows(positions[c], *target));
    return;
  }
  design_effect = missingness_design_effects(rows);
  for (std::size_t a = 0; a < columns; ++a) {
    for (std::size_t b = 0; b < columns; ++b)
      design_effect(a, b) *= of_related_rows(positions[a], positions[b]);
  }
}

}  // namespace bnpci::detail
