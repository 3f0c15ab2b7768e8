// Every tuned constant of the search over lags, with its reason. Gains are in nats.
#pragma once

#include <array>
#include <cstddef>

namespace bnpci::detail::series_tuning {

/// Fewer windows could show only a nearly perfect link.
inline constexpr std::size_t min_windows = 10;
/// A column with no more values is discrete. Differences or centring would make it neither that nor
/// continuous.
inline constexpr std::size_t max_discrete_values = 10;

// Seasons, cycles and shifts of level.

/// The longest whole period that gets a level for each step: the days of a month.
inline constexpr std::size_t max_season = 31;
/// A period must come round this often.
inline constexpr double min_repeats = 3;
/// How many of each are sought. Hourly data can have a day, a week, a year and their harmonics.
inline constexpr std::size_t max_seasons = 2;
inline constexpr std::size_t max_cycles = 6;
inline constexpr std::size_t max_shifts = 4;
/// Besides the log of the number of places to look, what the best of them must gain.
inline constexpr double detection_margin = 6;
/// The spectrum's level is the higher of its medians within so many independent frequencies. The
/// wider is steadier, and the narrower keeps the broad peak of a long memory from passing for a
/// cycle.
inline constexpr std::array<double, 2> spectrum_reaches{5, 20};
/// The half cycles that a smooth trend may have: as many as the search can fit.
inline constexpr std::size_t trend_waves = 6;
/// A level must last this many steps on each side of a shift.
inline constexpr std::size_t min_regime_steps = 10;
/// Innovations are cut at this many deviations, so that one outlier is no season.
inline constexpr double max_innovation = 4;

// Wandering.

/// A series of n steps wanders if n (1 - a) is below this, for its autoregression a. A random walk
/// exceeds it about one time in 40, with a trend. Each fitted shift adds to that statistic, and in
/// a panel its spread falls with the root of the units, toward its mean.
inline constexpr double max_wandering_statistic = 25;
inline constexpr double wandering_statistic_per_shift = 20;
inline constexpr double mean_wandering_statistic = 3;
/// A short series passes that test with any memory, so it must also keep this much of its last
/// value.
inline constexpr double min_wandering_persistence = 0.7;
/// In shorter units, centring hides the difference between a walk and a stationary series.
inline constexpr double min_wandering_steps = 30;
/// Changes are modelled only if this share of the series wander, since a persistent series that is
/// stationary loses by it.
inline constexpr double min_wandering_share = 0.75;
/// The prior odds of a wandering level as the cause of another series are this share of the usual.
/// Unrelated walks gain about three nats more than other columns do, as the distribution of Dickey
/// and Fuller has it.
inline constexpr double wandering_cause_odds = 0.05;
/// A series whose changes wander too is differenced again.
inline constexpr std::size_t max_differences = 2;

}  // namespace bnpci::detail::series_tuning
