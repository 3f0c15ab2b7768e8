// A causal graph from a table. Thread safety and errors are as in bnpci.hpp.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "bnpci/bnpci.hpp"

namespace bnpci {

inline constexpr std::size_t max_search_columns = 2000;

/// By positions in a table.
struct Arrow {
  std::size_t cause = 0;
  std::size_t effect = 0;
};

/// What one end of an edge says about its column.
enum class Mark {
  tail,     ///< It is a cause of the other, if that has a head. Two tails are an undirected edge.
  head,     ///< It does not cause the other. Two heads are the work of a hidden cause.
  unknown,  ///< Only `SearchOptions::hidden` gives this.
};

/// What was found about one pair of columns.
struct Link {
  /// The source comes first in `Graph::order`.
  std::size_t source = 0;
  std::size_t target = 0;
  bool edge = false;
  /// Whether the data or the knowledge settle that the source is the cause.
  bool directed = false;
  /// That the source causes the target, and the reverse. With `p_hidden`, they sum to the
  /// probability of an edge.
  double p_forward = 0;
  double p_backward = 0;
  /// The pair given the target's other parents. Every edge of a finished search has one.
  std::optional<Result> test;
  std::vector<std::size_t> given;
  /// That neither causes the other, and a hidden cause joins them. It needs
  /// `SearchOptions::hidden`.
  double p_hidden = 0;
  Mark at_source = Mark::tail;
  Mark at_target = Mark::tail;
  /// In a graph of series, the steps from the source to the target. They may then be one series.
  std::size_t lag = 0;
};

struct Graph {
  /// One for each pair of columns, unless `SearchOptions::sparse` is set.
  std::vector<Link> links;
  /// The columns, causes first. So the edges, each from source to target, have no cycle.
  std::vector<std::size_t> order;
  std::size_t n_tests = 0;
  /// Whether a column had as many parents as it may, and more would have scored higher.
  bool capped = false;
  /// Whether the search reached its limit on work. The graph is then the best so far.
  bool exhausted = false;
  /// That column a is a direct cause of column b, at [a * columns + b]. It is empty in the graphs
  /// that `on_graph` gets.
  std::vector<double> probabilities = {};
  /// The probability that the table is exactly as sparse as its graph. Most real tables are not,
  /// and their directions are then doubted. It is empty until the search over orders ends.
  std::optional<double> p_model = {};
  /// With `SearchOptions::hidden`, each pair's `Link::p_hidden`, laid out as `probabilities` is.
  std::vector<double> hidden_probabilities = {};
  /// Without it, the edges that look like the work of a hidden cause.
  std::vector<Arrow> suspect = {};
  /// In a graph of series `probabilities` are of a link at any lag. These are of each lag from 0,
  /// at
  /// [(lag * series + a) * series + b].
  std::vector<double> lag_probabilities = {};
  /// From each trend, season or the like, by its term's number, to a series that it drives.
  std::vector<Arrow> drivers = {};
};

struct SearchOptions {
  std::vector<Arrow> required;
  /// Each bars one direction only.
  std::vector<Arrow> forbidden;
  /// Earliest first. No column causes one in an earlier tier.
  std::vector<std::vector<std::size_t>> tiers;
  /// The most parents that a column may have besides any one.
  std::optional<std::size_t> max_given;
  /// An edge goes if its test has power and gives at most this probability.
  double threshold = 0.5;
  /// Whether to stop at a limit on work, which only very dense tables reach.
  bool bounded = true;
  /// Runs tests elsewhere. By default they go to `ci_tests`.
  std::function<std::vector<Result>(const std::vector<Query>&)> run_tests;
  /// Gets the best graph so far, on the calling thread, in case the call is cancelled.
  std::function<void(const Graph&)> on_graph;
  /// Whether `Graph::links` has only the edges and the pairs that were tested. A link for every
  /// pair of 2,000 columns takes half a gigabyte.
  bool sparse = false;
  /// No other column causes these, and nor does anything hidden.
  std::vector<std::size_t> exogenous = {};
  /// Whether every test uses every row. By default one stops at a sample that settles it. Those
  /// samples are tested here, and not by `run_tests`.
  bool all_rows = false;
  /// Whether to allow for causes that are not in the table. A cause may then act through those.
  bool hidden = false;
};

/// Searches over causal orders, then tests the edges, by the default method. It assumes no
/// cycles, and by default no hidden common causes. The order of the columns and the thread count
/// play no part.
Graph discover(const std::vector<Column>& table, const SearchOptions& search = {},
               const Options& options = {});

/// Whether a test given some columns could have shown the dependence that `alone`, the same pair's
/// test given none, shows. If not, it says nothing about an edge.
bool has_power(const Result& given, const Result& alone);

}  // namespace bnpci
