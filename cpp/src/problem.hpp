// The arguments of a single test, as a table.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "data/table.hpp"
#include "runtime/context.hpp"

namespace bnpci::detail {

/// The table has the columns of x, y and z in that order. It throws if no row is complete.
class Problem {
 public:
  Problem(const std::vector<Column>& x, const std::vector<Column>& y, const std::vector<Column>& z,
          const Options& options);

  [[nodiscard]] bool joint() const { return x_.size() + y_.size() > 2; }
  /// Positions in the table.
  [[nodiscard]] const std::vector<std::size_t>& x() const { return x_; }
  [[nodiscard]] const std::vector<std::size_t>& y() const { return y_; }
  [[nodiscard]] const std::vector<std::size_t>& z() const { return z_; }
  [[nodiscard]] std::vector<std::size_t> tested() const;
  [[nodiscard]] const Table::Sample& sample() const { return sample_; }

 private:
  [[nodiscard]] std::vector<Query> queries(const Options& options) const;
  [[nodiscard]] std::string name(std::size_t position) const;

  Context context_;
  std::vector<std::size_t> x_;
  std::vector<std::size_t> y_;
  std::vector<std::size_t> z_;
  Table table_;
  Table::Sample sample_;
};

}  // namespace bnpci::detail
