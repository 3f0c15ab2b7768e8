// The conditional independence tests of one search. None is run twice.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "search/columns.hpp"

namespace bnpci::detail {

using TestRunner = std::function<std::vector<Result>(const std::vector<Query>&)>;

/// From a canonical table's numbers to the caller's positions.
std::vector<Query> in_positions(std::vector<Query> queries, const Columns& positions);

/// By the caller's own runner, if there is one.
std::vector<Result> run_by_positions(const std::vector<Query>& queries,
                                     const std::vector<Column>& table, const TestRunner& runner,
                                     const Options& options);

class Tests {
 public:
  /// Runs tests on one of the samples of rows, or past the last of them on all rows.
  using Runner = std::function<std::vector<Result>(std::vector<Query>, std::size_t sample)>;
  /// What would change the graph. A sample can show a dependence, but only all rows can show that
  /// an edge has none.
  enum class Seeking { independence, dependence };

  /// A pair is dependent if its log Bayes factor is above `cutoff`.
  Tests(Runner runner, std::size_t samples, double cutoff)
      : runner_(std::move(runner)), samples_(samples), cutoff_(cutoff) {}

  /// Runs each on more rows until it is settled.
  void run(const std::vector<Query>& queries, Seeking seeking = Seeking::independence);
  /// Runs each on the smallest sample only, or on all rows if there are no samples.
  void begin(const std::vector<Query>& queries) { run_on(0, queries, Seeking::independence); }
  /// Which of these tests find independence, and had the power to find a dependence.
  std::vector<bool> separate(const std::vector<Query>& queries);

  /// Of a test that was run.
  [[nodiscard]] const Result& operator[](const Query& query) const {
    return done_.at(key(query)).result;
  }
  /// Whether it shows a dependence that needs no more rows.
  [[nodiscard]] bool shows_dependence(const Query& query) const;
  /// Whether the table is large enough for samples.
  [[nodiscard]] bool are_costly() const { return samples_ > 0; }
  [[nodiscard]] std::size_t count() const { return done_.size(); }
  [[nodiscard]] double cutoff() const { return cutoff_; }

 private:
  using Key = std::tuple<std::size_t, std::size_t, Columns>;
  static Key key(const Query& query) {
    return {std::min(query.x, query.y), std::max(query.x, query.y), query.z};
  }

  struct Done {
    Result result;
    std::size_t sample = 0;
  };

  [[nodiscard]] bool is_settled(const Done& done, Seeking seeking) const;
  [[nodiscard]] bool wants(std::size_t sample, const Query& query, Seeking seeking) const;
  void run_on(std::size_t sample, const std::vector<Query>& queries, Seeking seeking);

  Runner runner_;
  std::size_t samples_;
  double cutoff_;
  std::map<Key, Done> done_;
};

}  // namespace bnpci::detail
