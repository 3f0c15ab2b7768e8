// The test of X and Y that have several columns: a mixture over pairs of views of each.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "adaptive/adaptive.hpp"

namespace bnpci::detail {

class Joint {
 public:
  using Prepared = AdaptiveEngine::Prepared;

  /// X or Y: its columns, and what the engine made of each.
  struct Side {
    std::vector<Column> columns;
    std::vector<const Prepared*> prepared;
  };

  Joint(const AdaptiveEngine& engine, const Side& x, const Side& y);

  /// What the columns of X or Y show together.
  [[nodiscard]] const ColumnDiagnostics& diagnostics(std::size_t side) const {
    return views_[side].diagnostics;
  }
  /// As the engine's.
  [[nodiscard]] Result test(bool effects) const;
  [[nodiscard]] std::vector<Part> parts(std::size_t axis, int level) const;

 private:
  enum Kind { plain, whitened, collinear_residual, combined, product, kinds };

  struct Views {
    ColumnDiagnostics diagnostics;
    std::array<std::vector<const Prepared*>, kinds> by_kind;
    std::array<std::vector<Prepared>, kinds> derived;
  };

  struct Alternative {
    const Prepared* x;
    const Prepared* y;
    double log_prior;
    bool is_plain;
    int whitened_sides;
  };

  void make_views(const Side& side, std::size_t other_columns, Views& views) const;
  void list_alternatives();

  const AdaptiveEngine& engine_;
  std::array<Views, 2> views_;
  std::vector<Alternative> alternatives_;
  Prepared nothing_;
};

}  // namespace bnpci::detail
