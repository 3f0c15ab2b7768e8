#include "adaptive/label_like.hpp"

#include <cmath>
#include <vector>

#include "adaptive/tuning.hpp"

namespace bnpci::detail {

bool acts_like_labels(const Groups& codes, const Column& column, const Counts& counts) {
  // Ranks, so that outliers play no part.
  const std::size_t n = column.size;
  const Buffer<KeyedRow> sorted = sorted_rows(column);
  const Ranks ranks(sorted, counts);
  std::vector<double> means(codes.count());
  double squares = 0;
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    const double rank =
        static_cast<double>(ranks.before(begin) + ranks.before(end)) / counts.total() - 1;
    for (std::size_t i = begin; i < end; ++i)
      means[codes.label[sorted[i].row]] += counts[sorted[i].row] * rank;
    squares += rank * rank * static_cast<double>(ranks.between(begin, end));
  });
  double within = squares;
  for (std::size_t code = 0; code < means.size(); ++code) {
    means[code] /= codes.rows[code];
    within -= codes.rows[code] * means[code] * means[code];
  }
  within /= static_cast<double>(counts.whole_total() - means.size());

  // Squared differences of neighbours' means, weighted so that noise adds `within` to each.
  double steps = 0;
  double weights = 0;
  for (std::size_t code = 1; code < means.size(); ++code) {
    const double weight = 1 / (1 / codes.rows[code] + 1 / codes.rows[code - 1]);
    steps += weight * std::pow(means[code] - means[code - 1], 2) - within;
    weights += 2 * weight;
  }
  const double between = squares / counts.total() - within;
  const double chance = within * std::sqrt(3 * static_cast<double>(means.size()));
  return steps > tuning::label_deviations * chance && steps / weights > between / 2;
}

}  // namespace bnpci::detail
