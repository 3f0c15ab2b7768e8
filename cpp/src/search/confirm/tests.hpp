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

class Tests {
 public:
  using Runner = std::function<std::vector<Result>(std::vector<Query>)>;

  /// A pair is dependent if its log Bayes factor is above `cutoff`.
  Tests(Runner runner, double cutoff) : runner_(std::move(runner)), cutoff_(cutoff) {}

  /// Runs those that are new, in one batch.
  void run(const std::vector<Query>& queries);
  /// Which of these tests find independence, and had the power to find a dependence.
  std::vector<bool> separate(const std::vector<Query>& queries);

  /// Of a test that was run.
  [[nodiscard]] const Result& operator[](const Query& query) const { return done_.at(key(query)); }
  [[nodiscard]] std::size_t count() const { return done_.size(); }
  [[nodiscard]] double cutoff() const { return cutoff_; }

 private:
  using Key = std::tuple<std::size_t, std::size_t, Columns>;
  static Key key(const Query& query) {
    return {std::min(query.x, query.y), std::max(query.x, query.y), query.z};
  }

  Runner runner_;
  double cutoff_;
  std::map<Key, Result> done_;
};

}  // namespace bnpci::detail
