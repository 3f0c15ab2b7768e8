// Tests of a graph that the search found. They give each edge its evidence, remove those that
// have none, and add what the scores could not express.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "search/search.hpp"

namespace bnpci::detail {

class Confirmation {
 public:
  /// `hidden` is whether the search allowed for hidden causes. A table with roles is wide and has
  /// long sets of parents, so only its edges are tested, each as seldom as may be.
  Confirmation(SearchResult found, const Knowledge& knowledge, const ColumnRoles& roles,
               Tests& tests, bool hidden);

  /// Calls `report` after each batch of tests.
  void run(const std::function<void()>& report);
  /// In the caller's positions.
  [[nodiscard]] Graph graph(const Columns& positions, bool sparse) const;
  /// The same with `Graph::probabilities`, once `run` has ended.
  [[nodiscard]] Graph final_graph(const Columns& positions, bool sparse) const;

 private:
  using Pair = std::pair<std::size_t, std::size_t>;  // the earlier column, then the later

  /// Each pair given the later column's other parents.
  [[nodiscard]] std::vector<Query> queries_of(const std::vector<Pair>& pairs) const;
  /// Makes these, which have been run, their pairs' latest tests.
  void note(const std::vector<Query>& queries);
  [[nodiscard]] double log_bf10(const Pair& pair) const {
    return tests_[tested_.at(pair)].log_bf10;
  }
  /// Whether an edge's last test still stands.
  [[nodiscard]] bool is_firm(const Pair& edge) const;
  /// Tests each child's open edges to the end in turn, weakest first. Returns whether any went.
  bool remove_weakest();
  /// At most one parent for each child. Returns whether it added any.
  bool add_strongest(const std::vector<Pair>& non_edges);
  [[nodiscard]] std::vector<Pair> edges() const;
  [[nodiscard]] std::vector<Pair> likeliest_non_edges() const;
  /// With the search's probabilities, and no test or marks.
  [[nodiscard]] Link weighed(std::size_t source, std::size_t target) const;
  [[nodiscard]] Link link(std::size_t source, std::size_t target) const;

  SearchResult found_;
  const Knowledge& knowledge_;
  const ColumnRoles& roles_;
  Tests& tests_;
  bool hidden_;
  std::map<Pair, Query> tested_;  // each pair's latest test
  std::set<Pair> separated_;
  std::set<Pair> added_;
};

}  // namespace bnpci::detail
