#include "data/kinship.hpp"

#include <algorithm>
#include <unordered_map>

#include "data/values.hpp"

namespace bnpci::detail {
namespace {

struct Correlations {
  double in_cluster = 0;
  double lag_one = 0;
};

template <class T>
Correlations correlations(const Kinship& kinship, const T* values) {
  const Counts& counts = kinship.counts();
  const double mean = counts.sum([=](std::size_t i) { return double{values[i]}; }) / counts.total();
  double squares = 0;
  double of_sums = 0;
  double of_neighbours = 0;
  kinship.for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
    double sum = 0;
    double last = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const double value = values[rows[i]] - mean;
      sum += counts[rows[i]] * value;
      squares += counts[rows[i]] * value * value;
      of_neighbours += value * last;
      last = value;
    }
    of_sums += sum * sum;
  });
  if (!(squares > 0)) return {};
  return {(of_sums / squares - 1) / std::max(kinship.relatives(), 1e-9), of_neighbours / squares};
}

}  // namespace

Kinship::Kinship(const Counts& counts, const std::optional<Column>& clusters, bool serial)
    : counts_(counts), serial_(serial), clustered_(clusters.has_value()) {
  if (!serial && !clusters) return;
  const std::size_t n = counts.rows();
  std::vector<std::size_t> next{0};
  ends_ = {n};
  cluster_of_ = zeros<std::uint32_t>(n);
  if (clusters) {
    const Buffer<KeyedRow> sorted = sorted_rows(*clusters);
    next.clear();
    ends_.clear();
    for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
      const auto cluster = static_cast<std::uint32_t>(ends_.size());
      for (std::size_t i = begin; i < end; ++i) cluster_of_[sorted[i].row] = cluster;
      next.push_back(begin);
      ends_.push_back(end);
    });
  }
  order_.resize(n);
  for (std::uint32_t row = 0; row < n; ++row) {
    check_at(row);
    order_[next[cluster_of_[row]]++] = row;
  }
  for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
    const auto members = static_cast<double>(counts.total_of(rows, size));
    relatives_ += members * (members - 1) / counts.total();
  });
}

double Kinship::relatives(const std::uint32_t* rows, std::size_t n) const {
  double squares = 0;
  const auto tally = [&](auto& members) {
    for (std::size_t i = 0; i < n; ++i) {
      double& seen = members[cluster_of_[rows[i]]];
      squares += counts_[rows[i]] * (2 * seen + counts_[rows[i]]);
      seen += counts_[rows[i]];
    }
  };
  if (ends_.size() <= 64 * n) {
    Buffer<double> members = zeros<double>(ends_.size());
    tally(members);
  } else {  // A place for every cluster would cost more than the rows do.
    std::unordered_map<std::uint32_t, double> members;
    tally(members);
  }
  return squares / static_cast<double>(counts_.total_of(rows, n)) - 1;
}

double Kinship::quick_inflation(const double* a, const float* b) const {
  const Correlations first = correlations(*this, a);
  const Correlations second = correlations(*this, b);
  const double by_cluster =
      1 + relatives_ * std::max(first.in_cluster, 0.0) * std::max(second.in_cluster, 0.0);
  const double both = serial_ ? first.lag_one * second.lag_one : 0;
  return std::max(by_cluster, std::min((1 + both) / (1 - both), 1 + relatives_));
}

}  // namespace bnpci::detail
