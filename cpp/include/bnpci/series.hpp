// A causal graph of time series, with lags. Thread safety and errors are as in bnpci.hpp.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "bnpci/discover.hpp"

namespace bnpci {

/// The steps from the first time to the last.
inline constexpr std::size_t max_series_steps = 50'000'000;
/// Series times one more than the lags. Their changes and drivers must fit in a search too.
inline constexpr std::size_t max_lagged_values = max_search_columns;

struct SeriesOptions {
  /// The longest lag to try.
  std::size_t lags = 1;
  /// Whether a series may act on another within one step.
  bool instant = true;
  /// Each row's time as a whole number of steps, in any order and with gaps. By default the rows
  /// of each unit follow each other.
  std::optional<Column> steps = {};
  /// In a panel, the label of each row's unit.
  std::optional<Column> units = {};
};

/// What one column of a `LaggedTable` holds.
struct LaggedColumn {
  enum class Kind {
    value,      ///< of `series`, `lag` steps ago, after so many `differences`
    trend,      ///< the step itself
    season,     ///< the step's place in a whole `period`, as a category
    cycle,      ///< a sine or cosine of any `period`
    shift,      ///< whether it is `step` or later
    unit_mean,  ///< of a discrete `series`, in a panel
  };

  Kind kind = Kind::value;
  std::size_t series = 0;
  std::size_t lag = 0;
  std::size_t differences = 0;
  double period = 0;
  double step = 0;
};

/// A row for each time at which every lag was observed. The first columns are the series at that
/// time. The rest are their past, and the trends, seasons and shifts that could drive several.
///
/// If most series wander like random walks, those are replaced by their changes. In a panel, each
/// measured series is centred within its unit. Missing values stay missing.
class LaggedTable {
 public:
  LaggedTable(const std::vector<Column>& series, const SeriesOptions& settings,
              const Options& options = {});

  [[nodiscard]] const SeriesOptions& settings() const { return settings_; }
  [[nodiscard]] std::size_t series() const { return series_; }
  [[nodiscard]] const std::vector<LaggedColumn>& terms() const { return terms_; }
  /// Views of this table's memory, one for each term.
  [[nodiscard]] std::vector<Column> columns() const;

 private:
  SeriesOptions settings_;  // with no views
  std::size_t series_;
  std::vector<LaggedColumn> terms_;
  std::vector<std::vector<double>> values_;
  std::vector<bool> categorical_;
};

/// The graph is of the series, and each link has a `lag`. A link's `given` and the queries of
/// `run_tests` are by the table's terms. The links are always sparse.
///
/// Knowledge is by series, and holds at every lag. It leaves a series's own past free, and requires
/// nothing within a step. `Options::sampling` and `SearchOptions::hidden` are refused.
Graph discover(const LaggedTable& table, const SearchOptions& search = {},
               const Options& options = {});

}  // namespace bnpci
