#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <variant>
#include <vector>

#include "bnpci/column.hpp"

namespace bnpci {

inline constexpr std::size_t max_rows = 2'000'000'000;
/// The sum of `Sampling::counts`. Past it, rounding could be seen in the result.
inline constexpr double max_total_count = 1e12;
inline constexpr std::size_t max_z_columns = 64;
/// Of X or Y. A Z column may have any number.
inline constexpr std::size_t max_categories = 1000;
/// Of X or Y in a joint test.
inline constexpr std::size_t max_joint_columns = 32;
inline constexpr int max_depth = 31;

/// The default method. It has nothing to tune.
struct Adaptive {};

/// How the published test maps a variable to [0, 1].
enum class Partition {
  uniform,   ///< linearly from its support
  gaussian,  ///< by the normal CDF with its sample mean and standard deviation
};

struct Support {
  double low = 0.0;
  double high = 1.0;
};

/// The test of Teymur and Filippi (2020).
struct TeymurFilippi {
  /// A split at level j has Dirichlet weights c j^2. If empty, c is chosen to maximise each of
  /// the three marginal likelihoods.
  std::optional<double> c = 1.0;
  /// Multiplies c for X and for Y. With 2 their priors are the margins of the prior of XY.
  double marginal_scale = 2.0;
  /// Probability that a Z cell is not split, by level from the root. The last value repeats.
  std::vector<double> rho = {0.5};
  /// Levels of the response trees and of the Z tree; ceil(log2 n) if empty.
  std::optional<int> depth;
  std::optional<int> z_depth;
  Partition partition = Partition::uniform;
  /// Empty, or an entry a column: x, y, then z (for `ci_tests`, the table's columns). A column
  /// with no support takes its minimum and maximum.
  std::vector<std::optional<Support>> support;
};

enum class NanPolicy { raise, omit };

/// How the rows came about, if each is not one independent draw. The published method takes only
/// `counts`.
/// A column here has a value for each row.
struct Sampling {
  /// Each row stands for this many observations: whole numbers from 0, and not survey weights.
  std::optional<Column> counts;
  /// Rows with one label are not independent. A missing label is a missing value.
  std::optional<Column> clusters;
  /// The rows are in time order; with clusters, within each.
  bool serial = false;
};

struct Options {
  std::variant<Adaptive, TeymurFilippi> method;
  /// Prior probability of dependence, strictly between 0 and 1.
  double prior = 0.5;
  NanPolicy nan_policy = NanPolicy::raise;
  /// Most threads at work at once. The answer does not depend on it.
  int threads = 1;
  /// Called about 20 times a second, on the calling thread only, with the number of finished
  /// tests. To cancel, throw: the call stops its threads and passes the exception on.
  std::function<void(std::size_t)> on_progress;
  Sampling sampling = {};
  /// Whether to measure `Result::effect`, which takes a few percent of the time.
  bool effects = true;
  /// Whether the effect includes differences and slopes. A skewed column then takes one more fit.
  bool contrasts = true;
  /// Whether a contrast's outcome is X, where it could be either.
  bool x_is_outcome = false;
};

}  // namespace bnpci
