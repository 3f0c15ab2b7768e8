#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "bnpci/series.hpp"
#include "runtime/tasks.hpp"
#include "series/drivers.hpp"
#include "series/tuning.hpp"

namespace bnpci {
namespace detail {
namespace {

/// One series on a timeline.
struct Track {
  Series values;
  bool categorical = false;
  bool discrete = false;
  /// The times that `values` were differenced, and whether the search models their changes.
  std::size_t differences = 0;
  bool wanders = false;
  /// The values as numbers: for categories, whether it is the commonest.
  Series numbers;
};

Track read_track(const Timeline& timeline, const Column& column, bool is_panel) {
  Track track{timeline.read(column), column.categorical, true, 0, false, {}};
  std::map<double, std::size_t> counts;
  for (const double value : track.values) {
    if (!std::isnan(value)) ++counts[value];
    track.discrete = column.categorical || counts.size() <= series_tuning::max_discrete_values;
    if (!track.discrete) break;
  }
  if (is_panel && !track.discrete) {
    const Series means = timeline.unit_means(track.values);
    for (std::size_t i = 0; i < means.size(); ++i)
      track.values[i] = track.values[i] / 2 - means[i] / 2;
  }
  track.numbers = track.values;
  if (!column.categorical || counts.empty()) return track;
  // Between labels that are equally common, the first to come wins.
  double commonest = 0;
  std::size_t most = 0;
  for (const double value : track.values) {
    if (!std::isnan(value) && counts[value] > most) most = counts[commonest = value];
  }
  for (double& value : track.numbers) {
    if (!std::isnan(value)) value = value == commonest ? 1 : 0;
  }
  return track;
}

/// By the statistic of Dickey and Fuller (1979). There are none unless most wander.
std::vector<std::size_t> wandering_tracks(const std::vector<Track>& tracks, const Innovations& left,
                                          std::size_t units, std::size_t shifts) {
  namespace t = series_tuning;
  const double steps = static_cast<double>(left.rows()) / static_cast<double>(units);
  const double reach = t::max_wandering_statistic - t::mean_wandering_statistic +
                       t::wandering_statistic_per_shift * static_cast<double>(shifts);
  const double limit = t::mean_wandering_statistic + reach / std::sqrt(static_cast<double>(units));
  double measured = 0;
  std::vector<std::size_t> wandering;
  for (std::size_t s = 0; s < tracks.size() && steps >= t::min_wandering_steps; ++s) {
    if (tracks[s].discrete) continue;
    ++measured;
    const double persistence = left.persistence(s);
    if (steps * (1 - persistence) < limit && persistence > t::min_wandering_persistence)
      wandering.push_back(s);
  }
  if (static_cast<double>(wandering.size()) < t::min_wandering_share * measured) return {};
  return wandering;
}

/// Decides which tracks to difference, and finds what may drive them then.
std::vector<Driver> make_stationary(std::vector<Track>& tracks, const Timeline& timeline) {
  for (std::size_t round = 0;; ++round) {
    std::vector<Series> modelled;
    modelled.reserve(tracks.size());
    for (const Track& track : tracks)
      modelled.push_back(track.wanders ? timeline.changes(track.values) : track.numbers);
    Innovations left(timeline, modelled);
    std::vector<Driver> drivers{
        {{LaggedColumn::Kind::trend}, std::vector<double>(timeline.span())}};
    std::iota(drivers[0].values.begin(), drivers[0].values.end(), 0.0);
    const auto add = [&](const std::vector<Driver>& more) {
      drivers.insert(drivers.end(), more.begin(), more.end());
      return more.size();
    };
    add(find_seasons(left));
    add(find_cycles(left));
    const std::size_t shifts = add(find_shifts(left));
    if (round == series_tuning::max_differences) return drivers;
    const std::vector<std::size_t> wandering =
        wandering_tracks(tracks, left, timeline.units(), shifts);
    if (wandering.empty()) return drivers;
    for (const std::size_t s : wandering) {
      if (std::exchange(tracks[s].wanders, true)) {
        tracks[s].values = std::move(modelled[s]);
        ++tracks[s].differences;
      }
    }
  }
}

void require_windows(std::size_t windows, const SeriesOptions& settings) {
  if (windows >= series_tuning::min_windows) return;
  const std::string run = std::to_string(settings.lags + 1);
  throw std::invalid_argument(
      "lags=" + std::to_string(settings.lags) + " needs at least " +
      std::to_string(series_tuning::min_windows) + " runs of " + run + " steps in a row" +
      (settings.units ? ", in units that have more than " + run + " times" : "") + ", got " +
      std::to_string(windows) + "; use fewer lags, or a longer step");
}

}  // namespace
}  // namespace detail

LaggedTable::LaggedTable(const std::vector<Column>& series, const SeriesOptions& settings,
                         const Options& options)
    : settings_{settings.lags, settings.instant, {}, {}}, series_(series.size()) {
  using detail::Series;
  if (series.empty()) throw std::invalid_argument("there must be a series");
  if (settings.lags == 0) throw std::invalid_argument("lags must be at least 1");
  if (settings.lags >= max_lagged_values / series.size())
    throw std::length_error("the limit on series times (lags + 1) is " +
                            std::to_string(max_lagged_values));
  const detail::Context context(options);
  const detail::Timeline timeline(series, settings, options);
  const std::vector<std::size_t> ends = timeline.ends_of_runs(settings.lags);
  detail::require_windows(ends.size(), settings);
  std::vector<detail::Track> tracks;
  tracks.reserve(series.size());
  for (const Column& column : series)
    tracks.push_back(detail::read_track(timeline, column, timeline.units() > 1));
  const std::vector<detail::Driver> drivers = detail::make_stationary(tracks, timeline);

  const auto add = [&](const LaggedColumn& term, bool categorical, const auto& value_at) {
    detail::check_cancelled();
    terms_.push_back(term);
    categorical_.push_back(categorical);
    std::vector<double>& values = values_.emplace_back(ends.size());
    std::transform(ends.begin(), ends.end(), values.begin(), value_at);
  };
  const auto add_value = [&](std::size_t s, std::size_t lag, bool as_change) {
    const detail::Track& track = tracks[s];
    const Series values = as_change ? timeline.changes(track.values) : track.values;
    add({LaggedColumn::Kind::value, s, lag, track.differences + (as_change ? 1 : 0)},
        track.categorical, [&](std::size_t end) { return values[end - lag]; });
  };
  for (std::size_t s = 0; s < series_; ++s) add_value(s, 0, tracks[s].wanders);
  for (std::size_t lag = 1; lag <= settings.lags; ++lag) {
    for (std::size_t s = 0; s < series_; ++s) {
      add_value(s, lag, false);
      if (tracks[s].wanders) add_value(s, lag, true);
    }
  }
  for (const detail::Driver& driver : drivers) {
    LaggedColumn term = driver.term;
    if (term.kind == LaggedColumn::Kind::shift) term.step += timeline.origin();
    add(term, term.kind == LaggedColumn::Kind::season,
        [&](std::size_t end) { return driver.values[timeline.step(end)]; });
  }
  for (std::size_t s = 0; s < series_ && timeline.units() > 1; ++s) {
    if (!tracks[s].discrete) continue;
    const Series means = timeline.unit_means(tracks[s].numbers);
    add({LaggedColumn::Kind::unit_mean, s}, false, [&](std::size_t end) { return means[end]; });
  }
}

std::vector<Column> LaggedTable::columns() const {
  std::vector<Column> views(values_.begin(), values_.end());
  for (std::size_t c = 0; c < views.size(); ++c) views[c].categorical = categorical_[c];
  return views;
}

}  // namespace bnpci
