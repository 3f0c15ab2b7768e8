// Any smooth function of two coordinates: a bilinear spline on a grid as fine as the data support.
#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <mutex>
#include <vector>

#include "math/cholesky.hpp"
#include "regression/terms/coordinate.hpp"
#include "regression/terms/term.hpp"

namespace bnpci::detail {

struct SurfaceBasis {
  SurfaceBasis(const Coordinate& first, const Coordinate& second);

  struct Grid {
    /// Factorises the Gram matrix, unless that is done. Thread safe.
    void prepare() const;

    std::size_t side = 0;  ///< patches along each coordinate
    std::vector<Line> p_ramps;
    std::vector<Line> q_ramps;
    std::vector<std::array<double, 9>> positions;  ///< by patch, sums of p^i q^j at [3 i + j]
    mutable std::once_flag prepared;
    mutable Cholesky gram;
    mutable double parameters = 0;
  };

  /// Calls visit(row, patch, p, q) with the patches of a grid numbered row by row.
  template <class Visit>
  void for_each_row(std::size_t side, const Visit& visit) const {
    const float* p = along_p.values();
    const float* q = along_q.values();
    const auto p_bin = along_p.binned(side);
    const auto q_bin = along_q.binned(side);
    load_ahead(
        along_p.size(), [=](std::size_t i) { return p_bin(i) * side + q_bin(i); },
        [=](std::size_t i, std::size_t patch) { visit(i, patch, p[i], q[i]); });
  }

  const Coordinate& along_p;
  const Coordinate& along_q;
  std::deque<Grid> grids;  ///< finest first
};

class Surface final : public Term {
 public:
  explicit Surface(const SurfaceBasis& basis) : basis_(basis) {}

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;
  void add_leverage(float* leverage, std::size_t n) const override;

 private:
  const SurfaceBasis& basis_;
  const SurfaceBasis::Grid* grid_ = nullptr;
  std::vector<double> knots_;
  mutable std::size_t written_side_ = 1;
};

}  // namespace bnpci::detail
