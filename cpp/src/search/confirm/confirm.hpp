// Tests of a graph that the search found. They give each edge its evidence, remove those that
// have none, and add what the scores could not express.
#pragma once

#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "search/orders/search.hpp"

namespace bnpci::detail {

class Confirmation {
 public:
  using Tester = std::function<std::vector<Result>(const std::vector<Query>&)>;

  /// An edge needs a log Bayes factor above `cutoff`.
  Confirmation(SearchResult found, const Knowledge& knowledge, double cutoff);

  /// Calls `report` after each batch of tests.
  void run(const Tester& tester, const std::function<void()>& report);
  /// In the caller's positions.
  [[nodiscard]] Graph graph(const Columns& positions, bool sparse) const;
  /// The same with `Graph::probabilities`, once `run` has ended.
  [[nodiscard]] Graph final_graph(const Columns& positions, bool sparse) const;

 private:
  using Pair = std::pair<std::size_t, std::size_t>;  // the earlier column, then the later
  struct Tested {
    Columns given;
    Result result;
  };

  /// Each given the later column's other parents, unless that was done.
  void test(const std::vector<Pair>& pairs, const Tester& tester);
  /// Each removes or adds at most one parent of each child, and returns whether it did any.
  bool remove_weakest(const Tester& tester);
  bool add_strongest(const std::vector<Pair>& non_edges);
  [[nodiscard]] std::vector<Pair> edges() const;
  [[nodiscard]] std::vector<Pair> weak_edges() const;
  [[nodiscard]] std::vector<Pair> likeliest_non_edges() const;
  [[nodiscard]] Link link(std::size_t source, std::size_t target) const;

  SearchResult found_;
  const Knowledge& knowledge_;
  double cutoff_;
  std::map<Pair, Tested> tested_;
  std::map<Pair, Result> alone_;
  std::vector<Pair> added_;
  std::size_t n_tests_ = 0;
};

}  // namespace bnpci::detail
