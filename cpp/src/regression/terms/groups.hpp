// A separate mean for each group of rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "bnpci/column.hpp"
#include "data/values.hpp"
#include "regression/terms/term.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

struct Groups {
  Buffer<std::uint32_t> label;
  std::vector<double> rows;  ///< by label

  [[nodiscard]] std::size_t count() const { return rows.size(); }
};

/// A group for each distinct value.
Groups group_by_value(const Buffer<KeyedRow>& sorted, const Counts& counts);

/// A group for each pair of labels that occurs, unless they average under two rows.
std::optional<Groups> cross(const Groups& a, const Groups& b, const Counts& counts);

/// Whether each group of `fine` lies within one of `coarse`.
bool determines(const Groups& fine, const Groups& coarse);

/// What a slope along `values` for each group would explain.
Proposal slopes_by_group(const Groups& groups, const float* values, const Residual& residual);

class GroupMeans final : public Term {
 public:
  explicit GroupMeans(const Groups& groups) : groups_(groups) {}

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;
  void add_leverage(float* leverage, std::size_t n) const override;

 private:
  const Groups& groups_;
  std::vector<double> means_;
};

}  // namespace bnpci::detail
