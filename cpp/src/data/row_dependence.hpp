// Which rows are not independent of each other: those of one cluster, or neighbours in time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "bnpci/column.hpp"
#include "data/counts.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

class RowDependence {
 public:
  /// Independent rows.
  RowDependence(const Counts& counts = {}) : counts_(counts) {}
  /// With `serial` and no clusters, all rows are one series.
  RowDependence(const Counts& counts, const std::optional<Column>& clusters, bool serial);

  [[nodiscard]] const Counts& counts() const { return counts_; }
  [[nodiscard]] bool any() const { return !ends_.empty(); }
  [[nodiscard]] bool serial() const { return serial_; }
  [[nodiscard]] bool clustered() const { return clustered_; }
  /// The rows, cluster by cluster and each in its given order, and where each cluster ends.
  [[nodiscard]] const Buffer<std::uint32_t>& order() const { return order_; }
  [[nodiscard]] const std::vector<std::size_t>& ends() const { return ends_; }
  [[nodiscard]] const Buffer<std::uint32_t>& cluster_of() const { return cluster_of_; }
  /// How many others share a row's cluster, on average over all rows or over those listed.
  [[nodiscard]] double cluster_mates() const { return cluster_mates_; }
  [[nodiscard]] double cluster_mates(const std::uint32_t* rows, std::size_t n) const;

  /// Calls visit(rows, size) for each cluster.
  template <class Visit>
  void for_each_cluster(const Visit& visit) const {
    std::size_t begin = 0;
    for (const std::size_t end : ends_) {
      if (begin / large_rows != end / large_rows) check_cancelled();
      visit(&order_[begin], end - begin);
      begin = end;
    }
  }

  /// A column's correlation within clusters, and between neighbours in a series.
  struct Correlations {
    double intraclass = 0;
    double lag_one = 0;
  };
  /// Of floats or doubles.
  template <class T>
  [[nodiscard]] Correlations correlations(const T* values) const;
  /// The factor by which related rows multiply the variance of the sum of two columns' products:
  /// the larger of 1 + m r_1 r_2 for clusters with m mates and intraclass correlations r (Moulton,
  /// 1986), and (1 + a_1 a_2) / (1 - a_1 a_2) for series with lag-one correlations a (Bartlett,
  /// 1935).
  [[nodiscard]] double design_effect(const Correlations& first, const Correlations& second) const;

 private:
  Counts counts_;
  bool serial_ = false;
  bool clustered_ = false;
  Buffer<std::uint32_t> order_;
  std::vector<std::size_t> ends_;
  Buffer<std::uint32_t> cluster_of_;
  double cluster_mates_ = 0;
};

}  // namespace bnpci::detail
