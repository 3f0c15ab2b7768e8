#include "adaptive/features/indicators.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "adaptive/tuning.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {
namespace {

constexpr unsigned stratum_bits = 8;

/// The rows of each stratum in each category.
using StrataTable = std::vector<double>;

StrataTable tabulate(const Indicators& of, std::size_t strata, std::size_t count,
                     const Counts& counts) {
  StrataTable table(strata * count);
  for_rows(counts.rows(), [&](std::size_t row) {
    table[of.stratum(row) * count + of.category[row]] += counts[row];
  });
  return table;
}

/// Joins the strata in pairs. Returns whether the two of a pair differed, by Pearson's statistic.
bool join_halves(StrataTable& table, std::size_t count) {
  const std::size_t pairs = table.size() / count / 2;
  double statistic = 0;
  double freedom = 0;
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    const double* first = &table[2 * pair * count];
    const double* second = first + count;
    const double own = std::accumulate(first, second, 0.0);
    const double other = std::accumulate(second, second + count, 0.0);
    for (std::size_t k = 0; k < count; ++k) {
      const double both = first[k] + second[k];
      if (both > 0 && own > 0 && other > 0) {
        statistic += std::pow(first[k] * other - second[k] * own, 2) / (both * own * other);
        ++freedom;
      }
      table[pair * count + k] = both;
    }
  }
  table.resize(pairs * count);
  return statistic > freedom + tuning::strata_deviations * std::sqrt(2 * freedom);
}

}  // namespace

std::optional<Indicators> stratify(Buffer<std::uint16_t> category, std::size_t count,
                                   const Design& design) {
  const Counts& counts = design.counts();
  if (design.axes().size() > 1) return std::nullopt;
  Indicators found{std::move(category), zeros<std::uint8_t>(counts.rows()), 0, {}, {}, {}};
  std::size_t strata = 1;
  if (const Axis* axis = design.axes().empty() ? nullptr : design.axes()[0].get()) {
    strata = axis->categorical ? axis->groups.count() : std::size_t{1} << stratum_bits;
    if (strata > std::size_t{1} << stratum_bits) return std::nullopt;
    for_rows(counts.rows(), [&](std::size_t row) {
      found.finest[row] = static_cast<std::uint8_t>(axis->categorical ? axis->groups.label[row]
                                                                      : axis->rank_code[row] >>
                                                                            (32 - stratum_bits));
    });
    if (!axis->categorical) {
      StrataTable table = tabulate(found, strata, count, counts);
      while (found.shift < stratum_bits && !join_halves(table, count)) ++found.shift;
      if (found.shift == 0) return std::nullopt;
      // An effect that is too faint to show in the next halves is still there.
      strata >>= --found.shift;
    }
  }
  found.shares = tabulate(found, strata, count, counts);
  for (std::size_t stratum = 0; stratum < strata; ++stratum) {
    double* share = &found.shares[stratum * count];
    const double rows = found.stratum_rows.emplace_back(std::accumulate(share, share + count, 0.0));
    for (std::size_t k = 0; k < count; ++k) share[k] /= std::max(rows, 1.0);
  }
  return found;
}

}  // namespace bnpci::detail
