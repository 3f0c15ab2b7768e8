#include "data/row_dependence.hpp"

#include <algorithm>
#include <unordered_map>

#include "data/values.hpp"

namespace bnpci::detail {
RowDependence::RowDependence(const Counts& counts, const std::optional<Column>& clusters,
                             bool serial)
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
    cluster_mates_ += members * (members - 1) / counts.total();
  });
}

double RowDependence::cluster_mates(const std::uint32_t* rows, std::size_t n) const {
  double squares = 0;
  if (ends_.size() <= 64 * n) {
    Buffer<double> members = zeros<double>(ends_.size());
    counts_.with([&](const auto& count) {
      load_ahead(
          n, [=, cluster = cluster_of_.data()](std::size_t i) { return cluster[rows[i]]; },
          [=, seen = members.data()](std::size_t i, auto at) { seen[at] += count(rows[i]); });
    });
    squares = dot(members.data(), members.data(), members.size());
  } else {  // A place for every cluster would cost more than the rows do.
    std::unordered_map<std::uint32_t, double> members;
    for (std::size_t i = 0; i < n; ++i) members[cluster_of_[rows[i]]] += counts_[rows[i]];
    for (const auto& [cluster, seen] : members) squares += seen * seen;
  }
  return squares / static_cast<double>(counts_.total_of(rows, n)) - 1;
}

template <class T>
RowDependence::Correlations RowDependence::correlations(const T* values) const {
  const double mean =
      counts_.sum([=](std::size_t i) { return double{values[i]}; }) / counts_.total();
  const auto centred = [=](std::size_t i) { return values[i] - mean; };
  const double squares = counts_.sum([=](std::size_t i) { return centred(i) * centred(i); });
  double of_sums = 0;
  double of_neighbours = 0;
  if (!clustered()) {
    of_neighbours = sum_of(counts_.rows() - 1, [=](auto i) { return centred(i) * centred(i + 1); });
  } else if (serial()) {
    for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
      for (std::size_t i = 1; i < size; ++i)
        of_neighbours += centred(rows[i]) * centred(rows[i - 1]);
    });
  }
  if (clustered()) {
    Buffer<double> sums = zeros<double>(ends().size());
    counts_.with([&](const auto& count) {
      load_ahead(
          counts_.rows(), [cluster = cluster_of().data()](auto i) { return cluster[i]; },
          [=, sum = sums.data()](std::size_t i, auto at) { sum[at] += count(i) * centred(i); });
    });
    of_sums = dot(sums.data(), sums.data(), sums.size());
  }
  if (!(squares > 0)) return {};
  return {(of_sums / squares - 1) / std::max(cluster_mates(), 1e-9), of_neighbours / squares};
}

template RowDependence::Correlations RowDependence::correlations(const float*) const;
template RowDependence::Correlations RowDependence::correlations(const double*) const;

double RowDependence::design_effect(const Correlations& first, const Correlations& second) const {
  const double by_cluster =
      1 + cluster_mates_ * std::max(first.intraclass, 0.0) * std::max(second.intraclass, 0.0);
  const double both = serial_ ? first.lag_one * second.lag_one : 0;
  return std::max(by_cluster, std::min((1 + both) / (1 - both), 1 + cluster_mates_));
}

}  // namespace bnpci::detail
