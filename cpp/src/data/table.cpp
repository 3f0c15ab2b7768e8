#include "data/table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bnpci::detail {
namespace {

void mark(std::vector<std::uint64_t>& pattern, std::size_t row) {
  pattern[row / 64] |= std::uint64_t{1} << (row % 64);
}

}  // namespace

Table::Table(const std::vector<Column>& columns, const std::vector<Query>& queries,
             const Options& options, const ColumnName& name)
    : columns_(columns), serial_(options.sampling.serial) {
  validate_options(options, columns.size());
  validate_queries(queries, columns.size());
  if (const auto& clusters = options.sampling.clusters) {
    clusters_ = columns_.size();
    columns_.push_back(clusters->as_categorical());
  }
  if (const auto& counts = options.sampling.counts)
    columns_.emplace_back(counts->values, counts->size, counts->stride);
  const ColumnName named = [&](std::size_t position) {
    return position < columns.size() ? name(position)
           : position == clusters_   ? "clusters"
                                     : "counts";
  };
  validate_shape(columns_, named);
  std::vector<bool> tested(columns_.size());
  std::vector<bool> given(columns_.size());
  for (const Query& query : queries) {
    tested[query.x] = tested[query.y] = true;
    for (const std::size_t position : query.z) given[position] = true;
  }

  pattern_of_.resize(columns_.size());
  for (std::size_t position = 0; position < columns_.size(); ++position) {
    const Column& column = columns_[position];
    if (!tested[position] && !given[position] && position < columns.size()) continue;
    check_cancelled();
    const bool incomplete = validate_values(column, position, options, named);
    if (tested[position] && column.categorical) validate_categories(column, named(position));
    if (!incomplete) continue;
    Pattern pattern((column.size + 63) / 64);
    for (std::size_t i = 0; i < column.size; ++i) {
      if (std::isnan(column[i])) mark(pattern, i);
    }
    pattern_of_[position] = number_of(std::move(pattern));
  }
  counts_ = columns_.empty() ? 0 : rows();
  if (options.sampling.counts) read_counts(columns_.back());
  // Clusters and series allow for copies as they do for any likeness.
  if (std::holds_alternative<Adaptive>(options.method) && !serial_ && !clusters_) {
    may_have_copies_.resize(columns_.size());
    steps_.resize(columns_.size());
  }
}

void Table::read_counts(const Column& counts) {
  validate_counts(counts);
  given_counts_.resize(rows());
  for_rows(rows(),
           [&](std::size_t i) { given_counts_[i] = std::isnan(counts[i]) ? 0 : counts[i]; });
  counts_ = {given_counts_.data(), rows()};
}

std::size_t Table::number_of(Pattern pattern) {
  const auto [entry, is_new] = numbers_.emplace(std::move(pattern), patterns_.size());
  if (is_new) patterns_.push_back(&entry->first);
  return entry->second;
}

std::optional<std::pair<std::size_t, std::size_t>> Table::patterns_of_copies(
    const std::vector<std::size_t>& positions) {
  if (steps_.empty()) return std::nullopt;
  for (const std::size_t position : positions) {
    std::optional<bool>& possible = may_have_copies_[position];
    if (!possible) possible = counts_.given() || may_have_copies(columns_[position]);
    if (!*possible) return std::nullopt;
  }
  const auto is_ranked = [&](std::size_t position) { return steps_[position].has_value(); };
  if (!counts_.given() && !std::all_of(positions.begin(), positions.end(), is_ranked)) {
    std::vector<Column> values;
    values.reserve(positions.size());
    for (const std::size_t position : positions) values.push_back(columns_[position]);
    if (!has_equal_rows(values)) return std::nullopt;  // which saves sorting them
  }
  std::vector<const DenseRanks*> columns;
  for (const std::size_t position : positions) {
    std::optional<DenseRanks>& steps = steps_[position];
    columns.push_back(steps ? &*steps : &steps.emplace(columns_[position], counts_));
  }
  const Copies copies = find_copies(columns, counts_);
  if (copies.originals.empty()) return std::nullopt;
  const auto number = [&](const std::vector<std::uint32_t>& listed) {
    Pattern pattern((rows() + 63) / 64);
    for (const std::uint32_t row : listed) mark(pattern, row);
    return number_of(std::move(pattern));
  };
  return std::pair{number(copies.others), number(copies.originals)};
}

Exclusions Table::exclusions(std::vector<std::size_t> positions) {
  if (clusters_) positions.push_back(*clusters_);
  std::vector<std::size_t> all;
  for (const std::size_t position : positions) {
    if (const auto& pattern = pattern_of_[position]) all.push_back(*pattern);
  }
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());

  // Leaving out a pattern that another covers lets more tests share their work.
  Exclusions needed{{}, patterns_of_copies(positions)};
  for (const std::size_t inner : all) {
    const auto covers = [&](std::size_t outer) {
      return outer != inner &&
             std::equal(patterns_[inner]->begin(), patterns_[inner]->end(),
                        patterns_[outer]->begin(),
                        [](std::uint64_t a, std::uint64_t b) { return (a & ~b) == 0; });
    };
    if (std::none_of(all.begin(), all.end(), covers)) needed.missing.push_back(inner);
  }
  return needed;
}

Exclusions Table::copies(const std::vector<std::size_t>& positions) {
  Exclusions found{{}, patterns_of_copies(positions)};
  if (const auto pattern = clusters_ ? pattern_of_[*clusters_] : std::nullopt)
    found.missing = {*pattern};
  return found;
}

Table::Sample::Sample(const Table& table, const Exclusions& exclusions)
    : table_(table), size_(table.rows()) {
  const bool counted = table.counts_.given();
  if (!exclusions.missing.empty() || exclusions.copies || counted) {
    for (std::uint32_t row = 0; row < size_; ++row) {
      check_at(row);
      const auto has_row = [&](std::size_t pattern) {
        return ((*table.patterns_[pattern])[row / 64] >> (row % 64) & 1U) != 0;
      };
      std::size_t count = table.counts_.whole(row);
      if (std::any_of(exclusions.missing.begin(), exclusions.missing.end(), has_row)) {
        dropped_ += std::exchange(count, 0);
      } else if (exclusions.copies && has_row(exclusions.copies->first)) {
        copies_ += std::exchange(count, 0);
      } else if (exclusions.copies && has_row(exclusions.copies->second)) {
        copies_ += std::exchange(count, 1) - 1;
      }
      if (count == 0) continue;
      rows_.push_back(row);
      if (counted) counts_.push_back(static_cast<double>(count));
    }
    size_ = rows_.size();
  }
  if (size_ == 0) return;
  Buffer<double> storage;
  std::optional<Column> clusters;
  if (table.clusters_) clusters = variable(*table.clusters_, storage).column;
  row_dependence_ = RowDependence(counted ? Counts(counts_.data(), size_) : Counts(size_), clusters,
                                  table.serial_);
}

Variable Table::Sample::variable(std::size_t position, Buffer<double>& storage) const {
  Column column = table_.columns_[position];
  if (size_ < table_.rows()) {
    storage.resize(size_);
    for_rows(size_, [column, out = storage.data(), rows = rows_.data()](std::size_t i) {
      out[i] = column[rows[i]];
    });
    column.values = storage.data();
    column.size = size_;
    column.stride = 1;
  }
  return {column, position};
}

}  // namespace bnpci::detail
