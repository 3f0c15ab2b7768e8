// The test of Teymur and Filippi (2020) for one Z and one set of rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "bnpci/result.hpp"
#include "data/diagnostics.hpp"
#include "data/table.hpp"
#include "data/variable.hpp"
#include "published/polya_tree.hpp"
#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"
#include "ztree/parts.hpp"
#include "ztree/z_tree.hpp"

namespace bnpci::detail {

class PublishedEngine {
 public:
  struct Fit {
    double log_phi = 0;
    double c = 0;
  };

  struct Prepared {
    ColumnDiagnostics diagnostics;
    Buffer<std::uint32_t> codes;
    Fit fit;
  };

  PublishedEngine(const TeymurFilippi& method, const std::vector<Variable>& z,
                  const Table::Sample& sample);

  [[nodiscard]] std::size_t z_size() const { return z_codes_.size(); }
  [[nodiscard]] Prepared prepare(const Variable& variable, ColumnDiagnostics diagnostics,
                                 bool contrasts) const;
  [[nodiscard]] Result test(const Prepared& x, const Prepared& y, bool /*effects*/,
                            bool x_is_outcome) const;
  [[nodiscard]] std::vector<Result> grid(const Prepared& x, const Prepared& y,
                                         const std::vector<double>& c,
                                         const std::vector<double>& rho) const;
  [[nodiscard]] std::vector<Part> parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const;

 private:
  /// The rows of one of the three models, sorted by response cell.
  template <unsigned Variables>
  class Response;

  [[nodiscard]] Result result(const PerModel& log_phi, const PerModel& c) const;

  const TeymurFilippi& method_;
  Counts counts_;
  int depth_;
  TreeShape shape_;
  bool sorted_by_z_ = false;
  std::vector<Buffer<std::uint32_t>> z_codes_;
  /// For one variable and for two, shared by all pairs. Empty if c is to be chosen.
  std::vector<PolyaTree> trees_;
};

}  // namespace bnpci::detail
