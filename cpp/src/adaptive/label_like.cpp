#include "adaptive/label_like.hpp"

#include <cmath>
#include <vector>

#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

bool acts_like_labels(const Groups& codes, const Buffer<KeyedRow>& sorted, const Counts& counts) {
  // Ranks, so that outliers play no part.
  const std::size_t n = sorted.size();
  const Ranks ranks(sorted, counts);
  std::vector<double> means(codes.count());
  double squares = 0;
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    const double rank = (ranks.before(begin) + ranks.before(end)) / counts.total() - 1;
    for (std::size_t i = begin; i < end; ++i)
      means[codes.label[sorted[i].row]] += counts[sorted[i].row] * rank;
    squares += rank * rank * ranks.between(begin, end);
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

}  // namespace

std::uint64_t label_like_axes(const Column& column, const Design& design) {
  std::uint64_t found = 0;
  Buffer<KeyedRow> sorted;
  for (const auto& axis : design.axes()) {
    if (column.categorical || axis->codes.count() == 0) continue;
    if (sorted.empty()) sorted = sorted_rows(column);
    if (acts_like_labels(axis->codes, sorted, design.counts()))
      found |= std::uint64_t{1} << axis->given_as;
  }
  return found;
}

}  // namespace bnpci::detail
