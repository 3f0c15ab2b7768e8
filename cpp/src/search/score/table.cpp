#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "math/special.hpp"
#include "search/score/likelihood.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr double impossible = -std::numeric_limits<double>::infinity();

/// The entries of a table that have rows.
struct Occupied {
  Occupied(const double* table, std::size_t all_cells, std::size_t classes)
      : cells(all_cells), by_class(classes) {
    for (const double* cell = table; cell < table + cells * classes; cell += classes) {
      double rows = 0;
      for (std::size_t k = 0; k < classes; ++k) {
        if (cell[k] == 0) continue;
        rows += counts.emplace_back(cell[k]);
        labels.push_back(k);
        ++by_class[k];
      }
      if (rows > 0) totals.push_back(rows);
    }
  }

  /// The log marginal likelihood if each cell has a Dirichlet prior with these weights.
  [[nodiscard]] double log_marginal(const std::vector<double>& weights) const {
    const double whole = std::accumulate(weights.begin(), weights.end(), 0.0);
    std::vector<double> arguments(counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i) arguments[i] = counts[i] + weights[labels[i]];
    return sum_of(counts.size(),
                  [at = arguments.data()](std::size_t i) { return fast_log_gamma(at[i]); }) -
           sum_of(weights.size(),
                  [&](std::size_t k) { return by_class[k] * fast_log_gamma(weights[k]); }) -
           sum_of(totals.size(), [=, at = totals.data()](
                                     std::size_t i) { return fast_log_gamma(at[i] + whole); }) +
           static_cast<double>(totals.size()) * fast_log_gamma(whole);
  }

  /// Mixed over BDeu (Buntine, 1991) and priors centred on the child's margin.
  [[nodiscard]] double log_mixture(const EncodedColumn& child, double total) const {
    const auto classes = static_cast<double>(child.classes());
    std::vector<double> weights(
        child.classes(), tuning::uniform_table_weight / (static_cast<double>(cells) * classes));
    double mixture = log_marginal(weights);
    for (const double whole : tuning::table_weights) {
      for (std::size_t k = 0; k < weights.size(); ++k)
        weights[k] = whole * (child.class_rows[k] + 1) / (total + classes);
      mixture = log_add(mixture, log_marginal(weights));
    }
    return mixture - std::log(1 + tuning::table_weights.size());
  }

  /// The share of the rows that are in well-filled cells.
  [[nodiscard]] double filled_share(double total) const {
    const double half_filled = tuning::half_filled_rows * static_cast<double>(by_class.size());
    return sum_of(totals.size(), [&](std::size_t i) {
      return totals[i] / total * totals[i] / (totals[i] + half_filled);
    });
  }

  std::size_t cells;
  std::vector<double> by_class;  // how many entries each has
  std::vector<double> counts;
  std::vector<std::size_t> labels;
  std::vector<double> totals;
};

}  // namespace

double table_gain(const Basis& basis, std::size_t child, const Columns& parents) {
  const EncodedColumn& column = basis[child];
  const std::size_t n = basis.rows();
  Buffer<std::uint16_t> entry = copy_of(column.label);
  std::size_t entries = column.classes();
  for (const std::size_t parent : parents) {
    if (entries * basis[parent].classes() > tuning::max_table_entries) return impossible;
    for_rows(n, [at = entry.data(), label = basis[parent].label.data(),
                 step = static_cast<std::uint16_t>(entries)](std::size_t i) {
      at[i] = static_cast<std::uint16_t>(at[i] + step * label[i]);
    });
    entries *= basis[parent].classes();
  }
  // Two tallies in turn, since one entry often has most of the rows.
  std::vector<double> counts(2 * entries);
  load_ahead(
      n, [at = entry.data(), entries](std::size_t i) { return at[i] + i % 2 * entries; },
      [tally = counts.data(), weight = basis.weights()](std::size_t i, std::size_t at) {
        tally[at] += weight[i];
      });
  for (std::size_t at = 0; at < entries; ++at) counts[at] += counts[entries + at];
  const std::size_t classes = column.classes();
  const Occupied table(counts.data(), entries / classes, classes);
  // A nearly empty cell predicts by its prior, and so gets the child's margin without paying to
  // learn it. The child alone must then get it free too, or any parent of many values would gain.
  const double learnt =
      Occupied(column.class_rows.data(), 1, classes).log_mixture(column, basis.total());
  const double filled = table.filled_share(basis.total());
  return table.log_mixture(column, basis.total()) - filled * learnt +
         (1 - filled) * column.information();
}

}  // namespace bnpci::detail
