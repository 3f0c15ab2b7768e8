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

class Kinship {
 public:
  /// Independent rows.
  Kinship(const Counts& counts = {}) : counts_(counts) {}
  /// With `serial` and no clusters, all rows are one series.
  Kinship(const Counts& counts, const std::optional<Column>& clusters, bool serial);

  [[nodiscard]] const Counts& counts() const { return counts_; }
  [[nodiscard]] bool any() const { return !ends_.empty(); }
  [[nodiscard]] bool serial() const { return serial_; }
  [[nodiscard]] bool clustered() const { return clustered_; }
  /// The rows, cluster by cluster and each in its given order, and where each cluster ends.
  [[nodiscard]] const Buffer<std::uint32_t>& order() const { return order_; }
  [[nodiscard]] const std::vector<std::size_t>& ends() const { return ends_; }
  [[nodiscard]] const Buffer<std::uint32_t>& cluster_of() const { return cluster_of_; }
  /// How many others share a row's cluster, on average over all rows or over those listed.
  [[nodiscard]] double relatives() const { return relatives_; }
  [[nodiscard]] double relatives(const std::uint32_t* rows, std::size_t n) const;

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
  struct Likeness {
    double in_cluster = 0;
    double lag_one = 0;
  };
  /// Of floats or doubles.
  template <class T>
  [[nodiscard]] Likeness likeness(const T* values) const;
  /// A quick guess at the factor by which kinship multiplies the variance of the sum of two
  /// columns' products. It takes series to be autoregressive.
  [[nodiscard]] double quick_inflation(const Likeness& first, const Likeness& second) const;

 private:
  Counts counts_;
  bool serial_ = false;
  bool clustered_ = false;
  Buffer<std::uint32_t> order_;
  std::vector<std::size_t> ends_;
  Buffer<std::uint32_t> cluster_of_;
  double relatives_ = 0;
};

}  // namespace bnpci::detail
