#include "search/confirm/row_samples.hpp"

#include <utility>

#include "search/tuning.hpp"

namespace bnpci::detail {

RowSamples::RowSamples(const std::vector<Column>& table, const Rows& rows, Options options)
    : table_(table), options_(std::move(options)) {
  const Sampling sampling = std::exchange(options_.sampling, {});
  if (sampling.clusters || sampling.serial) return;
  for (std::size_t size = tuning::first_test_rows; tuning::min_sample_saving * size <= rows.size();
       size *= tuning::test_rows_growth) {
    const Rows sample = rows.thinned(size);
    Columns& drawn = rows_.emplace_back();
    for (std::size_t i = 0; i < sample.size(); ++i)
      drawn.insert(drawn.end(), static_cast<std::size_t>(sample.counts[i]), sample.sources[i]);
  }
}

std::vector<Result> RowSamples::run(const std::vector<Query>& queries, std::size_t sample) const {
  const Columns& rows = rows_[sample];
  std::vector<std::vector<double>> values(table_.size());
  std::vector<Column> columns;
  for (std::size_t c = 0; c < table_.size(); ++c) {
    check_cancelled();
    for (const std::size_t row : rows) values[c].push_back(table_[c][row]);
    columns.emplace_back(values[c]).categorical = table_[c].categorical;
  }
  std::vector<Result> results = ci_tests(columns, queries, options_);
  for (Result& result : results) result.cautions |= part_of_rows;
  return results;
}

}  // namespace bnpci::detail
