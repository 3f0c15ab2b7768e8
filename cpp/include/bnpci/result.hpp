#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace bnpci {

/// Reasons to distrust a result, as bits of `Result::cautions`.
enum Caution : unsigned {
  x_constant = 1U << 0U,
  y_constant = 1U << 1U,
  x_determined = 1U << 2U,  ///< Z leaves nothing of X to explain
  y_determined = 1U << 3U,
  few_rows = 1U << 4U,
  serial_correlation = 1U << 5U,
  heavy_ties = 1U << 6U,          ///< published method only
  little_information = 1U << 7U,  ///< few rows vary in both X and Y once Z is known
  misfit = 1U << 8U,              ///< Z has an effect on both that could be removed only roughly
  repeated_rows = 1U << 9U,       ///< copies of rows were counted once
  wandering_series = 1U << 10U,   ///< series trend or wander, which `Sampling::serial` cannot mend
  label_like = 1U << 11U,         ///< a Z column of whole numbers acts like unordered labels
  few_clusters = 1U << 12U,       ///< too few to measure how alike their rows are
  part_of_rows = 1U << 13U,       ///< a search settled this test on a random sample of `n` rows
};

/// One number for each of the published test's three models.
struct PerModel {
  double x = 0.0;
  double y = 0.0;
  double xy = 0.0;
};

struct PublishedDetails {
  PerModel log_phi;  ///< log conditional marginal likelihoods
  PerModel c;        ///< the values given, or those chosen
  int depth = 0;
  int z_depth = 0;
};

/// With its 95% interval.
struct Estimate {
  double value = 0.0;
  double low = 0.0;
  double high = 0.0;
};

/// An effect in the outcome's own units, adjusted for Z. It is a mean over the rows, in which each
/// counts by how freely the exposure varies at its Z.
struct Contrast {
  enum class Kind {
    difference,  ///< in the outcome's mean, for an exposure of two values
    risk_ratio,  ///< of the outcome's higher value, if both columns have two values
    slope,       ///< of the outcome for each unit of the exposure
  };

  Kind kind = Kind::slope;
  /// Of the exposure's higher value against its lower. A ratio may be 0 or infinite.
  Estimate estimate;
  /// The same without Z.
  double unadjusted = 0.0;
  /// X is the exposure and Y the outcome, unless only Y has two values or
  /// `Options::x_is_outcome` is set.
  bool y_is_exposure = false;
  /// The exposure's lowest and highest value.
  std::array<double, 2> levels{};
  /// The outcome's adjusted mean or risk at each of those, unless this is a slope.
  std::array<double, 2> means{};
  /// For a risk ratio, the outcome's higher value.
  double event = 0.0;
  /// The share of the exposure's variance that Z leaves. Near 0, the groups seldom meet in Z.
  double overlap = 1.0;
};

/// How much X and Y have to do with each other, given Z.
struct Effect {
  /// From 0 to 1: the highest correlation between a function of X and one of Y, which may change
  /// with Z. For normal data it is the absolute partial correlation.
  Estimate strength;
  /// Of the normal scores of what Z leaves. Only two single, ordered columns have one.
  std::optional<Estimate> correlation;
  /// For two columns of two values: the strength that their odds ratio would have if both were
  /// balanced, which is Yule's coefficient of colligation. A rare event does not make it small.
  std::optional<Estimate> balanced_strength = {};
  /// For two single columns, of which neither has more than two unordered categories.
  std::optional<Contrast> contrast = {};
};

/// Two columns that correlate more than this are near-copies of each other.
inline constexpr double near_copy_correlation = 0.99;

/// What X or Y shows by itself, given Z. It tells which column raised a caution.
struct Diagnostics {
  bool constant = false;
  bool determined = false;  ///< Z leaves nothing of it to explain
  /// Whether what Z leaves is alike in neighbouring rows, beyond chance and by enough to matter.
  /// It is not looked for in counts, clusters or series.
  bool like_neighbours = false;
  /// Bit k is set if the k-th Z column is of whole numbers that act on it like unordered labels.
  std::uint64_t label_like = 0;
};

struct Result {
  double log_bf10 = 0.0;  ///< natural log of the Bayes factor for dependence
  double p_dependent = 0.5;
  double p_independent = 0.5;
  std::size_t n = 0;
  std::size_t n_dropped = 0;
  unsigned cautions = 0;
  std::optional<PublishedDetails> published;
  /// How many independent rows would say as much: `n`, less copies and allowing for `Sampling`.
  double n_effective = 0;
  /// Whether Z all but stands in for X or Y: as a near-copy, or as labels for most of the rows.
  /// Independence is then no sign that X and Y are unrelated.
  bool absorbed = false;
  /// From the default method, unless X or Y has nothing left to vary.
  std::optional<Effect> effect = {};
  /// Of X, then of Y.
  std::array<Diagnostics, 2> diagnostics = {};
};

/// The evidence from the rows whose value of one Z column lies in [low, high].
struct Region {
  std::size_t z_column = 0;
  double low = 0.0;  ///< for a categorical column, low and high are the label
  double high = 0.0;
  std::size_t n = 0;
  double log_bf10 = 0.0;
};

/// X and Y as the default method compares them: the normal scores of what Z leaves, or for a column
/// of two values the residual of a 1 or -1. A row that was not used has NaN.
struct Adjusted {
  std::vector<double> x;
  std::vector<double> y;
};

}  // namespace bnpci
