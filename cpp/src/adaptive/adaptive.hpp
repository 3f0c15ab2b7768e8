// The adaptive method for one Z and one set of rows.
#pragma once

#include <cstddef>
#include <vector>

#include "adaptive/features/adjust.hpp"
#include "bnpci/result.hpp"
#include "data/diagnostics.hpp"
#include "data/table.hpp"
#include "data/variable.hpp"
#include "regression/design.hpp"
#include "ztree/parts.hpp"

namespace bnpci::detail {

class AdaptiveEngine {
 public:
  struct Prepared {
    ColumnDiagnostics diagnostics;
    Features features;
    Features innovations;  ///< if rows are related
  };

  AdaptiveEngine(const Adaptive& method, const std::vector<Variable>& z,
                 const Table::Sample& sample);

  [[nodiscard]] const Design& design() const { return design_; }
  [[nodiscard]] std::size_t z_size() const;
  [[nodiscard]] Prepared prepare(const Variable& variable, ColumnDiagnostics diagnostics,
                                 bool contrasts = false) const;
  /// For features that were made otherwise.
  [[nodiscard]] Prepared prepare(Features features) const;
  [[nodiscard]] Result test(const Prepared& x, const Prepared& y, bool effects,
                            bool x_is_outcome = false) const;
  [[nodiscard]] std::vector<Part> parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const;

 private:
  const std::vector<Variable>& z_;
  Design design_;
};

}  // namespace bnpci::detail
