#include "data/diagnostics.hpp"

#include <algorithm>
#include <cmath>

#include "bnpci/result.hpp"
#include "data/values.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

/// X counts as a monotone function of Z only if chance would order the rows so this seldom.
constexpr double max_chance_of_order = 1e-4;
/// A product of two autocorrelations that inflates the variance of a correlation by a fifth.
constexpr double min_shared_autocorrelation = 0.1;
/// Standard errors by which the weaker of the two autocorrelations must differ from 0.
constexpr double min_autocorrelation_z = 3;

/// Tracks whether pairs of rows are consistent with x being a monotone function of z.
struct Monotonicity {
  bool rises = false;
  bool falls = false;
  bool broken = false;

  void compare(const Column& x, const Column& z, std::size_t i, std::size_t j) {
    if (x[i] == x[j]) return;
    ((x[i] < x[j]) == (z[i] < z[j]) ? rises : falls) = true;
    broken = broken || z[i] == z[j] || (rises && falls);
  }
};

double log_factorial(std::size_t n) { return log_rising_ratio(1, static_cast<double>(n)); }

bool is_monotone_function(const Column& x, const Column& z, const Counts& counts) {
  // Neighbouring rows rule out nearly every column without a sort.
  Monotonicity order;
  bool identical = x[0] == z[0];
  for (std::size_t i = 1; i < x.size && !order.broken; ++i) {
    check_at(i);
    order.compare(x, z, i - 1, i);
    identical = identical && x[i] == z[i];
  }
  if (order.broken) return false;
  if (identical) return true;
  if (x.categorical || z.categorical) return false;

  const Buffer<KeyedRow> sorted = sorted_rows(z);
  double log_chance = std::log(2.0) - log_factorial(counts.whole_total());
  std::size_t run = counts.whole(sorted[0].row);
  for (std::size_t i = 1; i < x.size && !order.broken; ++i) {
    check_at(i);
    order.compare(x, z, sorted[i - 1].row, sorted[i].row);
    const bool tied = x[sorted[i - 1].row] == x[sorted[i].row];
    if (!tied) log_chance += log_factorial(run);
    run = (tied ? run : 0) + counts.whole(sorted[i].row);
  }
  // A handful of rows can be in order by chance.
  return !order.broken && log_chance + log_factorial(run) < std::log(max_chance_of_order);
}

}  // namespace

ColumnDiagnostics degeneracy(const Column& column, const std::vector<Column>& z,
                             const Counts& counts) {
  ColumnDiagnostics diagnostics;
  diagnostics.constant = informative_columns({column}).empty();
  diagnostics.sorted = is_sorted(column);
  diagnostics.determined =
      !diagnostics.constant && std::any_of(z.begin(), z.end(), [&](const Column& given) {
        return is_monotone_function(column, given, counts);
      });
  return diagnostics;
}

bool has_heavy_ties(const Column& column, const Counts& counts) {
  if (5 * (counts.whole_total() - counts.rows()) > counts.whole_total()) return true;
  // Heavy: over a fifth of all observations, or of an evenly spaced sample, repeats an earlier
  // value.
  const std::size_t size = std::min<std::size_t>(column.size, 128);
  std::vector<double> sample(size);
  for (std::size_t i = 0; i < size; ++i) sample[i] = column[i * column.size / size];
  std::sort(sample.begin(), sample.end());
  const auto repeats = sample.end() - std::unique(sample.begin(), sample.end());
  return 5 * static_cast<std::size_t>(repeats) > size;
}

bool is_sorted(const Column& column) {
  constexpr double steps_for_each_break = 10;
  const std::size_t steps = std::min(column.size, max_autocorrelation_rows) - 1;
  const double rises =
      sum_of(steps, [=](std::size_t i) { return column[i + 1] > column[i] ? 1.0 : 0.0; });
  const double falls =
      sum_of(steps, [=](std::size_t i) { return column[i + 1] < column[i] ? 1.0 : 0.0; });
  return steps_for_each_break * std::min(rises, falls) <= std::max(rises, falls);
}

bool is_random_walk(const Column& column) {
  constexpr double min_lag_one = 0.9;
  constexpr double max_dickey_fuller = 20;  // n (1 - lag one), which 1 walk in 100 passes
  constexpr double min_local = 0.3;         // A walk has 0.5, and drift adds to that.
  const std::size_t n = std::min(column.size, max_autocorrelation_rows);
  const double scale = safe_scale(extent(column));
  const Autocorrelation seen =
      autocorrelation_of(n, [=](std::size_t row) { return column[row] * scale; });
  return seen.lag_one > std::max(min_lag_one, 1 - max_dickey_fuller / static_cast<double>(n)) &&
         seen.local > min_local;
}

bool is_like_neighbours(const Autocorrelation& seen, std::size_t n) {
  constexpr double of_slow_series = 0.87;
  return seen.lag_one * of_slow_series > min_shared_autocorrelation &&
         seen.lag_one * std::sqrt(static_cast<double>(n)) > min_autocorrelation_z;
}

unsigned cautions(const ColumnDiagnostics& x, const ColumnDiagnostics& y, std::size_t n,
                  std::size_t z_size) {
  // In a table that is sorted by one column, the other has a trend if the two are dependent.
  const auto correlation = [&](const ColumnDiagnostics& own, const ColumnDiagnostics& other) {
    return other.sorted ? own.autocorrelation.local : own.autocorrelation.lag_one;
  };
  // Autocorrelation inflates the variance of a correlation by about twice this product.
  const double shared = correlation(x, y) * correlation(y, x);
  const double weaker = std::min(std::abs(correlation(x, y)), std::abs(correlation(y, x)));
  const bool serial = shared > min_shared_autocorrelation &&
                      weaker * std::sqrt(static_cast<double>(n)) > min_autocorrelation_z;
  const auto bit = [](bool present, Caution caution) { return present ? unsigned{caution} : 0U; };
  return bit(x.constant, x_constant) | bit(y.constant, y_constant) |
         bit(x.determined, x_determined) | bit(y.determined, y_determined) |
         bit(n < 10 * (z_size + 1), few_rows) | bit(serial, serial_correlation) |
         bit(x.heavy_ties || y.heavy_ties, heavy_ties) |
         bit((x.given_labels | y.given_labels) != 0, label_like);
}

}  // namespace bnpci::detail
