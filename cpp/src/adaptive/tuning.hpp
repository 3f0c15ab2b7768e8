// Every tuned constant of the default method, with its reason. Those of the fit on Z are in
// regression/tuning.hpp, and docs/formulas.md shows where these enter.
#pragma once

#include <array>
#include <cstddef>

namespace bnpci::detail::tuning {

// Priors.

/// The prior variance of a correlation that is not 0: a standard deviation of a third. For two
/// binary columns that is 1.3 for the log odds ratio.
inline constexpr double effect_variance = 0.11;
/// The prior odds of the level, the spread and ever faster waves: k^-2.5 for the k-th. Most
/// dependence is monotone.
inline constexpr std::array<double, 8> feature_priors{1,      0.177,  0.0642, 0.0313,
                                                      0.0179, 0.0113, 0.0077, 0.0055};
/// The prior probability that the dependence is a wave too fast for the features.
inline constexpr double slices_prior = 0.15;
/// The prior variance of the mean level in one slice. Only a strong wave can be told from so many
/// means of noise.
inline constexpr double slice_effect_variance = 0.28;
/// The prior probability that one category alone is linked to the other column. It finds rare
/// events.
inline constexpr double one_pair_prior = 0.2;
/// The prior probability that a cell of Z is not split, as in the published test.
inline constexpr double stop_probability = 0.5;

// Few rows.

/// A small experiment is run to find a large effect. With these, the prior of two groups is about
/// as wide as that of the default Bayesian t test.
inline constexpr double large_effect_prior = 0.5;
inline constexpr double large_effect_variance = 1;
/// With this many rows a large effect is beyond doubt on the ordinary prior and likelihood.
inline constexpr double ample_rows = 150;
/// That of about nine rows for each Z column, with which a curve cannot be told from a line.
inline constexpr double max_small_sample_roughness = 0.15;
/// The most of each other's variance that two features can be seen to explain, since they are
/// binned.
inline constexpr double max_resolved_share = 0.99;

// The tree over Z.

/// Halves of a smaller cell could show only a dependence that the whole shows too.
inline constexpr std::size_t min_rows_to_split = 100;
/// These bound the cost. Deeper cells have too little prior to matter.
inline constexpr int max_tree_depth = 5;
inline constexpr double max_tree_passes = 40;

// Features.

/// Below this mean log slope to normal scores, a column is normal enough to spare a second fit.
inline constexpr double normal_scale_tolerance = 0.04;
/// A wave that is faster than this allows would take prior from the level, and could show nothing.
inline constexpr std::size_t rows_per_feature = 7;
/// Added to each residual's size, in units of their mean, so that 0 has a logarithm.
inline constexpr double spread_offset = 0.3;
/// Undoes the flattening by that offset. A round number would put products with floats on the edge
/// between two, where the order of rows decides the rounding.
inline constexpr double spread_stretch = 1.400314159;
/// Where two rows are tied more often than this, the network's spread drowns the few other values.
inline constexpr double max_ties_for_network_spread = 0.2;
/// The `interaction_score` that calls for surfaces in the spread. Misfit does less harm there.
inline constexpr double spread_interaction_deviations = 4;
/// With a lower chance of a tie, ties bend no feature enough to need a curve along the level.
inline constexpr double min_bending_ties = 0.01;
/// Rows that share their fitted value with this many have residuals of the usual shape.
inline constexpr std::size_t max_leverage_class = 6;
/// Left off each end of the normal quantiles, so that no outlier counts for over 2.7 deviations.
inline constexpr double trimmed_tail = 0.005;
/// Times the root of the rows: fine enough for the finest slices.
inline constexpr double quantile_bins_per_root_row = 8;
/// Rarer categories are pooled, unless they are half as common as the commonest.
inline constexpr double min_category_rows = 4;
inline constexpr double min_category_share = 0.002;
/// More categories than this, given one Z column, are adjusted within strata and not one by one.
/// The tree over Z could not afford a split of so many.
inline constexpr std::size_t max_fitted_categories = 64;
/// Standard deviations by which the halves of strata must differ. Eight sizes are tried.
inline constexpr double strata_deviations = 3;

// X and Y of several columns.

/// The prior odds of each of collinear residuals, combinations and products, against 1 for single
/// columns and 1 for their whitened levels. Most dependence shows in those two.
inline constexpr double derived_view_odds = 0.3;
/// A column has a collinear residual if the others leave less than this share of its variance. A
/// larger residual shows in the whitened levels.
inline constexpr double max_collinear_residual_share = 0.25;
/// Keeps whitening from magnifying the noise between near-equal columns.
inline constexpr double whitening_ridge = 0.01;
/// A column with up to this many values is crossed with others, or has a level for each category.
inline constexpr std::size_t max_discrete_values = 8;
/// These bound the cost: of eight bits, of the products of 32 columns with eight others, and 2 GB.
inline constexpr double max_combinations = 256;
inline constexpr std::size_t max_product_pairs = 4000;
inline constexpr std::size_t max_product_values = 40'000'000;

/// A feature is dropped if the earlier ones leave less than this share of its variance.
inline constexpr double min_new_feature_share = 1e-3;
/// Z fixes a category if the residuals' sum of squares is below this share of one row's.
inline constexpr double min_category_squares = 1e-3;

// Misfit.

/// The standard deviation of a spurious correlation, over the fits' roughness. Two fits' errors
/// are seldom much alike.
inline constexpr double spurious_share = 0.14;
/// The roughness of each axis's slope. It matters only where Z is wide for the rows.
inline constexpr double linear_roughness = 1.3;
/// The misfit check acts on any statistic above the expected maximum. It warns only at this many
/// standard deviations more, which chance seldom reaches.
inline constexpr double misfit_warning_margin = 1.5;
/// The check looks at pairs and larger sets of this many axes. Pairs grow as its square.
inline constexpr std::size_t max_checked_axes = 6;
/// How much wider a strip is than the step between its rows, so that windows are about square.
inline constexpr std::size_t strip_aspect = 4;
/// The share of a fit's parameters that typically act along one ordering of the rows.
inline constexpr double masked_share = 0.3;
/// Window means remove most of an effect. This is what may remain, over what they removed.
inline constexpr double unseen_share = 0.3;

// Related rows.

/// The least share of the variance common to related rows that the fits are taken to leave.
inline constexpr double min_unabsorbed_share = 0.1;
/// The prior probability that a dependence shows in the innovations. Only one that lies wholly
/// between clusters, or in slow cycles, does not.
inline constexpr double innovations_prior = 0.75;
/// The innovations see only quarters of Z, which bounds their cost. The rows themselves see more.
inline constexpr int innovations_tree_depth = 2;
/// Filters leave a little of a constant, so that rounding is not magnified.
inline constexpr double max_filtered_correlation = 0.98;
/// Enough to follow a day of hours. What a filter leaves is still allowed for.
inline constexpr std::size_t max_filter_order = 32;
/// A cycle is a peak this many times the mean of so many steps of the periodogram on either side.
/// Noise reaches that in about one series in a hundred, at the cost of two needless terms.
inline constexpr double cycle_prominence = 15;
inline constexpr std::size_t cycle_neighbours = 24;
/// About four periods. A slower cycle cannot be told from wandering.
inline constexpr std::size_t min_cycle_step = 12;
/// A cycle is sought if distant lags add this many times what their noise would to a series's
/// design effect with itself.
inline constexpr double cycle_excess = 2;

// Effects.

/// Standard deviations by which further features must beat chance. Less would let noise raise the
/// strength.
inline constexpr double added_feature_margin = 2;
/// On Fisher's scale, for a correlation near 1: the bias of bounded scores and of their bins.
inline constexpr double score_error = 0.012;
/// Cells of Z are measured if splitting raised the log Bayes factor by this, down to this depth.
inline constexpr double min_split_gain = 1;
inline constexpr int max_effect_depth = 3;
/// In variances of a correlation, for each step from the two levels to a pair of faster features.
inline constexpr double cell_wave_cost = 3;
/// Choosing the cells adds about as much variance as measuring them.
inline constexpr double cell_noise = 2;
/// The share of the misfit that may still shrink a contrast once it is adjusted for both fits.
inline constexpr double contrast_dilution = 0.5;

// Warnings.

/// Bayes factors that a reader would take for a finding, and for a firm one.
inline constexpr double moderate_factor = 3;
inline constexpr double confident_factor = 20;
/// Misfit could explain a correlation of up to this many times the fits' roughness.
inline constexpr double warning_roughness = 1.5;
/// Fewer informative rows cannot give even a factor of 2 for independence.
inline constexpr double min_informative_rows = 20;
/// Ordinary ties leave a larger share of the rows than this.
inline constexpr double min_informative_share = 0.2;
/// The warning of serial correlation looks at this many categories, which is as good as all.
inline constexpr std::size_t max_autocorrelation_categories = 16;
/// Series with fewer independent rows than this look like random walks, of which one in twenty
/// has more.
inline constexpr double min_series_rows = 30;
/// With less autocorrelation left in both, Z holds the last value of each, and the test is sound.
inline constexpr double min_wandering_left = 0.15;
/// Fewer clusters, counted by their share of pairs of rows, cannot show their own variance.
inline constexpr double min_clusters = 10;
/// Standard deviations by which neighbouring codes must differ. Chance is long-tailed with few
/// codes.
inline constexpr double label_deviations = 6;

}  // namespace bnpci::detail::tuning
