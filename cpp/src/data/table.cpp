#include "data/table.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace bnpci::detail {

Table::Table(const std::vector<Column>& columns, const std::vector<Query>& queries,
             const Options& options, const ColumnName& name)
    : columns_(columns), pattern_of_(columns.size()) {
  validate_options(options, columns.size());
  validate_queries(queries, columns.size());
  validate_shape(columns, name);
  std::vector<bool> used(columns.size());
  for (const Query& query : queries) {
    used[query.x] = used[query.y] = true;
    for (const std::size_t position : query.z) used[position] = true;
  }

  std::map<Pattern, std::size_t> numbers;
  for (std::size_t position = 0; position < columns.size(); ++position) {
    const Column& column = columns[position];
    if (!used[position]) continue;
    check_cancelled();
    if (!validate_values(column, position, options, name)) continue;
    Pattern pattern((column.size + 63) / 64);
    for (std::size_t i = 0; i < column.size; ++i) {
      if (std::isnan(column[i])) pattern[i / 64] |= std::uint64_t{1} << (i % 64);
    }
    const auto [entry, is_new] = numbers.emplace(pattern, patterns_.size());
    if (is_new) patterns_.push_back(pattern);
    pattern_of_[position] = entry->second;
  }
}

Exclusions Table::exclusions(const Query& query) const {
  Exclusions all;
  const auto add = [&](std::size_t position) {
    if (const auto& pattern = pattern_of_[position]) all.push_back(*pattern);
  };
  add(query.x);
  add(query.y);
  for (const std::size_t position : query.z) add(position);
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());

  // Leaving out a pattern that another covers lets more tests share their work.
  Exclusions needed;
  for (const std::size_t inner : all) {
    const auto covers = [&](std::size_t outer) {
      return outer != inner &&
             std::equal(patterns_[inner].begin(), patterns_[inner].end(), patterns_[outer].begin(),
                        [](std::uint64_t a, std::uint64_t b) { return (a & ~b) == 0; });
    };
    if (std::none_of(all.begin(), all.end(), covers)) needed.push_back(inner);
  }
  return needed;
}

Table::Sample::Sample(const Table& table, const Exclusions& exclusions)
    : table_(table), size_(table.columns_[0].size) {
  if (exclusions.empty()) return;
  for (std::uint32_t row = 0; row < size_; ++row) {
    check_at(row);
    const auto lacks_row = [&](std::size_t pattern) {
      return (table.patterns_[pattern][row / 64] >> (row % 64) & 1U) != 0;
    };
    if (std::none_of(exclusions.begin(), exclusions.end(), lacks_row)) rows_.push_back(row);
  }
  size_ = rows_.size();
}

Variable Table::Sample::variable(std::size_t position, Buffer<double>& storage) const {
  Column column = table_.columns_[position];
  if (dropped() > 0) {
    storage.resize(size_);
    for_rows(size_, [&](std::size_t i) { storage[i] = column[rows_[i]]; });
    column.values = storage.data();
    column.size = size_;
    column.stride = 1;
  }
  return {column, position};
}

}  // namespace bnpci::detail
