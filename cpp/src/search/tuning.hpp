// Every tuned constant of the search over causal orders, with its reason. Scores are in nats.
#pragma once

#include <array>
#include <cstddef>

namespace bnpci::detail::tuning {

// Rows.

/// Orders are explored on this many distinct rows, and the best is then refined on all.
inline constexpr std::size_t exploring_rows = 4096;
/// An arrow that those rows leave in less doubt than this is not turned again.
inline constexpr double max_frozen_doubt = 1e-3;
/// The most that the search holds: 256 MB of features. The tests of the edges can use every row.
inline constexpr std::size_t max_search_rows = 100'000;
inline constexpr std::size_t max_feature_values = 64'000'000;
/// More observations are scaled down to this, since single precision could not tell their scores.
inline constexpr double max_search_total = 1e6;

// Features.

/// Of an ordered column's ranks, as the test has. Wide tables get fewer, for a Gram matrix of at
/// most 512 MB.
inline constexpr std::size_t waves = 6;
inline constexpr std::size_t max_features = 8192;
/// A column with more categories has this many contrasts: those in which other columns differ most.
inline constexpr std::size_t max_plain_categories = 9;
inline constexpr std::size_t max_contrasts = 16;
/// A column with so few values, or so heavy a tie, is scored by classes and not by a density.
inline constexpr std::size_t max_ordinal_values = 24;
inline constexpr double heavy_tie_share = 0.15;
/// Beyond `max_ordinal_values`, neighbouring values are joined until a class has this share.
inline constexpr double min_class_share = 1.0 / 64;
/// Normal scores are a second scale if they fit the margin better by this.
inline constexpr double min_scale_gain = 3;
/// Over a narrower range, the logarithm is nearly a straight line.
inline constexpr double min_log_range = 0.7;
/// What is left of a feature's variance below this is rounding.
inline constexpr double negligible_variance = 1e-8;

// Priors.

/// Of one coefficient, as for a correlation in the test.
inline constexpr double coefficient_variance = 0.11;
/// Of the log of the rows, for each further feature of a parent, and once for having any.
inline constexpr double wave_cost = 0.25;
/// A feature must cost more than chance gains, however few the rows.
inline constexpr double min_wave_cost = 1.5;
inline constexpr double curve_cost = 2.5;
/// Of choosing one of about ten terms for interaction or spread, besides its coefficient's cost.
inline constexpr double term_cost = 2;
/// The parents whose effects may multiply: those with the largest.
inline constexpr std::size_t max_interacting_parents = 3;
/// Student's distributions are tried below these ratios of mean size to deviation. A normal one has
/// 0.8, and that with four degrees of freedom 0.71.
inline constexpr double heavy_tails = 0.78;
inline constexpr double very_heavy_tails = 0.65;
/// The residuals' histogram. Its bins are a tenth of a deviation wide in the middle, and widen
/// beyond this many deviations.
inline constexpr std::size_t residual_bins = 64;
inline constexpr double residual_reach = 3;
/// Precisions of the log density's second differences, from a gentle skew to a sharp edge.
inline constexpr std::array<double, 3> residual_stiffnesses{400, 20, 1};
/// The precision of the log density in one bin, which makes its prior proper.
inline constexpr double residual_ridge = 1e-3;
/// A histogram whose Pearson statistic is within this of its mean could not repay a spline.
inline constexpr double min_residual_excess = 8;
/// Newton's method overshoots where a bin has far more rows than expected.
inline constexpr double max_log_density_step = 2;
/// The prior deviation of the skew of an ordinal child's link. That of a waiting time has 0.35.
inline constexpr double link_skew_deviation = 0.25;
/// A row's Fisher information about that skew, over the share of variance that the level explains.
inline constexpr double link_skew_information = 0.5;
/// With more skew, the link would not be increasing.
inline constexpr double max_link_skew = 0.55;
/// Total weights of Dirichlet priors centred on a child's margin, from near-certain to slight
/// effects.
inline constexpr std::array<double, 3> table_weights{1, 4, 16};
inline constexpr double uniform_table_weight = 2;
/// A cell with this many rows for each class of the child counts as half filled. With fewer, tables
/// of pure noise got edges, and with many more, weak edges were lost.
inline constexpr double half_filled_rows = 4;
inline constexpr std::size_t max_table_entries = 65536;

/// The mean chi-squared of so many unlinked pairs of lagged columns is taken as 1, unless it passes
/// that by this over the root of their number: two standard errors, if half are independent.
inline constexpr double background_margin = 4;

// Effort.

/// Likelihoods are maximised to within this for each category, which is far below an edge's cost.
inline constexpr double likelihood_tolerance = 0.25;
inline constexpr int max_likelihood_steps = 30;
/// A likelihood on fewer rows is quick enough to find again.
inline constexpr std::size_t min_kept_score_rows = 4000;
/// Logistic regression costs a pass over the rows for each class.
inline constexpr std::size_t max_logit_classes = 32;
/// Parents are sought among this many columns, and there are at most so many.
inline constexpr std::size_t exploring_candidates = 32;
inline constexpr std::size_t refining_candidates = 12;
inline constexpr std::size_t max_parents = 16;
/// The likelihood weighs this many of the parents that least squares proposes, if they earn this
/// share of their cost. It is not asked about one that gains more than `decisive_gain`.
inline constexpr std::size_t weighed_proposals = 2;
inline constexpr double proposal_share = 0.5;
inline constexpr double decisive_gain = 20;
/// For a child of categories it must gain that for each, and none may have fewer rows than this.
inline constexpr double min_screened_class_rows = 50;
/// Searches by least squares from random orders, of which the best goes on to the likelihood.
inline constexpr std::size_t starts = 4;
inline constexpr int max_reversal_rounds = 6;
/// Features' values that a stage may read: ten times what any benchmark needs. Only tables in which
/// most columns are functions of others come near it.
inline constexpr double max_work = 6e10;
/// Until it has read this many, a few hundredths of a second, a search starts afresh.
inline constexpr double spare_work = 1e8;
inline constexpr std::size_t max_restarts = 8;
/// Past this much, about half a second, a search economises if the table is so unlikely to be
/// sparse. It then has this many rounds of reversals, each with this many moves, and more rows keep
/// its order.
inline constexpr double ample_work = 3e8;
inline constexpr double min_sparse_probability = 1e-3;
inline constexpr int thrifty_rounds = 1;
inline constexpr std::size_t thrifty_moves = 1;
/// Work is checked after so many edges were reversed, and each reversal moves so many columns.
inline constexpr std::size_t reversals_at_once = 16;
inline constexpr std::size_t max_moves_after_reversal = 64;
/// A column is carried no further once the order has lost this much a row, counting at least so
/// many rows. What lies beyond is reached by reversing edges.
inline constexpr double max_order_loss = 0.04;
inline constexpr double min_order_loss_rows = 1000;
/// A smaller gain is no reason to move.
inline constexpr double min_gain = 0.01;
/// Donors of a missing value are sought among so many rows, in a window of the nearest predictions.
inline constexpr std::size_t max_donors = 8192;
inline constexpr std::size_t donor_window = 32;

// Probabilities.

/// Scores are divided by this, since no model is exact and not every order is seen.
inline constexpr double temperature = 1.5;
/// A direction that rests on shapes alone must lead by this, and by so many standard errors.
inline constexpr double shape_doubt = 2;
inline constexpr double shape_errors = 0.25;
/// Where the best graph leaves misfit, shapes count for less by this many times as much, since only
/// a part of it can be seen.
inline constexpr double misfit_doubt = 3;
/// The share of an edge's probability that one direction needs to be drawn.
inline constexpr double settled_share = 0.75;
/// Rivals further behind than this many temperatures change no probability in its second digit.
inline constexpr double rival_reach = 6;

// Doubt about the model.

/// The prior odds that a table is exactly sparse are this over the root of its edges, each of which
/// is another place for a hidden cause.
inline constexpr double model_prior_odds = 1.5;
/// Some faults leave no trace in a table, such as a hidden cause that mimics a measured one. Of the
/// model's sure arrows in real tables that pass the check, 80% are right.
inline constexpr double max_model_probability = 0.9;
/// In other tables, the typical partial correlation of two columns that share a neighbour but have
/// no edge is one of these, with equal probability. Real tables range between them.
inline constexpr std::array<double, 2> faint_correlations{0.05, 0.1};
/// The share of such pairs that are related so. Hidden causes give one of the first, or none, with
/// equal probability. In a table that is only roughly sparse, all are.
inline constexpr std::array<double, 5> faint_shares{0.1, 0.2, 0.3, 0.5, 1};
/// The prior odds that two such columns have an edge.
inline constexpr double near_edge_odds = 0.4;
/// Beyond two columns of four categories, rare ones put the statistic far from chi-squared.
inline constexpr double max_checked_freedom = 9;
/// The weights of the signs of a direction in a table that is only roughly sparse. They were fitted
/// by maximum likelihood to `SURVEYED` and `FITTED` in benchmarks/tiered_tables.py. The first is
/// the share of the model's own verdict that holds there, raised from 0.1 for the Tübingen pairs.
inline constexpr double rough_model_weight = 0.15;
inline constexpr double collider_weight = 0.4;
inline constexpr double inheritance_weight = 0.55;
inline constexpr double label_log_odds = 0.45;
/// Weak signs may leave an edge of the best graph open, but never draw an arrow against it.
inline constexpr double min_best_guess_share = 0.3;
/// The partial correlation of a false link with a lag is about this, and this share of the two
/// series' correlation within a step. Both were chosen on simulations like those of
/// benchmarks/flawed_series.py, and with the benchmark's real series in view.
inline constexpr double faint_echo = 0.075;
inline constexpr double echo_share = 0.2;

// Hidden causes.

/// Least squares searches so many halves of the rows from random orders, for a third of the time
/// that the search took. A share of them that is 0 counts as this.
inline constexpr std::size_t half_samples = 6;
inline constexpr double min_half_sample_share = 0.05;
/// Fewer observations could not show a direction.
inline constexpr double min_half_rows = 10;
/// A direction's probability that is 0 counts as this, since no model is that sure.
inline constexpr double min_direction_probability = 0.01;
/// The signs of a hidden cause or an echo are not weighed for a pair whose edge is less likely.
inline constexpr double min_weighed_edge = 0.01;
/// Such a pair, or one that only a test joined, is as likely to be in each of its three states.
inline constexpr double unweighed_hidden_share = 1.0 / 3;
/// An edge is put down to a hidden cause if that is likelier than all else together.
inline constexpr double hidden_edge_probability = 0.5;
/// The weights of those signs, as log odds. They were fitted by maximum likelihood to 171 simulated
/// tables, as docs/formulas.md describes.
inline constexpr double hidden_log_odds = -2.56;
inline constexpr double hidden_strength_weight = -0.51;
inline constexpr double hidden_curve_weight = -1.31;
inline constexpr double hidden_overlap_weight = 5.12;
inline constexpr double hidden_factor_weight = 0.98;
inline constexpr double hidden_hub_weight = -1.07;
inline constexpr double hidden_leak_weight = 0.36;
inline constexpr double hidden_lead_weight = -0.15;
/// That a hidden cause explains an edge with a collider at each end. Otherwise two paths cancel.
inline constexpr double double_collider_share = 0.8;

// Tests.

/// A test starts on this many rows, which settle any correlation above 0.15. It takes this many
/// times more while its verdict is open, unless the table has under so many times as much.
inline constexpr std::size_t first_test_rows = 1200;
inline constexpr std::size_t test_rows_growth = 4;
inline constexpr std::size_t min_sample_saving = 3;
/// Chance and misfit together reach this log Bayes factor in far under one sample in a thousand.
inline constexpr double settling_evidence = 7;
/// Each removal of a separated edge can show another, but seldom twice over.
inline constexpr int max_separation_rounds = 3;
/// Pairs with no edge are tested too, likeliest first: all those of ten columns, or else one for
/// every few columns.
inline constexpr std::size_t min_tested_pairs = 45;
inline constexpr std::size_t columns_per_tested_non_edge = 4;
/// On too few rows for its Z, a test has power only if it favours independence by this factor.
inline constexpr double min_factor_on_few_rows = 3;
/// A test that keeps under half of a pair's rows has power if that share of its evidence is this.
inline constexpr double min_expected_evidence = 20;

}  // namespace bnpci::detail::tuning
