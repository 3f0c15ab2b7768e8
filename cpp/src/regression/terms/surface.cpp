#include "regression/terms/surface.hpp"

#include <array>
#include <utility>

namespace bnpci::detail {
namespace {

constexpr std::size_t max_side = 32;
static_assert(max_side * max_side == max_intervals);

/// Weighted sums over a patch of p^i q^j at [Powers * i + j].
template <std::size_t Powers>
using PatchSums = std::array<double, Powers * Powers>;

template <std::size_t Powers>
void halve(std::vector<PatchSums<Powers>>& patches, std::size_t side) {
  std::vector<PatchSums<Powers>> merged(side * side / 4);
  for (std::size_t a = 0; a < side; ++a) {
    for (std::size_t b = 0; b < side; ++b) {
      for (std::size_t k = 0; k < Powers * Powers; ++k) {
        merged[a / 2 * (side / 2) + b / 2][k] += patches[a * side + b][k];
      }
    }
  }
  patches = std::move(merged);
}

/// Rewrites sums of powers of a coordinate as sums of 1 - t and t, or of their three products,
/// where t runs from 0 to 1 across the patch.
template <std::size_t Powers>
void to_knot_weights(double* sums, std::size_t step, Line ramp) {
  const auto [start, scale] = ramp;
  const double t = scale * sums[step] + start * sums[0];
  if constexpr (Powers == 2) {
    sums[0] -= t;
    sums[step] = t;
  } else {
    const double tt = scale * (scale * sums[2 * step] + start * sums[step]) + start * t;
    sums[0] += tt - 2 * t;
    sums[step] = t - tt;
    sums[2 * step] = tt;
  }
}

/// Calls visit(first knot, sums of knot weights) for each patch.
template <std::size_t Powers, class Visit>
void for_each_patch(const std::vector<PatchSums<Powers>>& patches, const SurfaceBasis::Grid& grid,
                    const Visit& visit) {
  const std::size_t side = grid.side;
  for (std::size_t a = 0; a < side; ++a) {
    for (std::size_t b = 0; b < side; ++b) {
      PatchSums<Powers> sums = patches[a * side + b];
      for (std::size_t k = 0; k < Powers; ++k) {
        to_knot_weights<Powers>(&sums[k], Powers, grid.p_ramps[a]);
      }
      for (std::size_t k = 0; k < Powers; ++k) {
        to_knot_weights<Powers>(&sums[Powers * k], 1, grid.q_ramps[b]);
      }
      visit(a * (side + 1) + b, sums);
    }
  }
}

std::size_t corner(std::size_t first_knot, std::size_t which, std::size_t side) {
  return first_knot + which / 2 * (side + 1) + which % 2;
}

/// Whether the patches' means differ by more than chance, as they must if the grid is to repay its
/// parameters. That costs far less than to factorise a fine grid.
bool patches_differ(const std::vector<PatchSums<2>>& patches, const SurfaceBasis::Grid& grid,
                    const Residual& residual) {
  double explained = 0;
  double occupied = 0;
  for (std::size_t i = 0; i < patches.size(); ++i) {
    if (grid.positions[i][0] == 0) continue;
    explained += patches[i][0] * patches[i][0] / grid.positions[i][0];
    ++occupied;
  }
  return explained / residual.variance() >
         occupied + tuning::patch_deviations * std::sqrt(2 * occupied);
}

}  // namespace

void SurfaceBasis::Grid::prepare() const {
  std::call_once(prepared, [this] {
    gram = {(side + 1) * (side + 1), side + 2};
    for_each_patch<3>(positions, *this, [&](std::size_t knot, const PatchSums<3>& sums) {
      for (std::size_t i = 0; i < 4; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
          gram.at(corner(knot, i, side), corner(knot, j, side)) +=
              sums[3 * (i / 2 + j / 2) + i % 2 + j % 2];
        }
      }
    });
    parameters = std::max(gram.factorise(tuning::knot_ridge) - 1, 1.0);
  });
}

SurfaceBasis::SurfaceBasis(const Coordinate& first, const Coordinate& second)
    : along_p(first), along_q(second) {
  const std::size_t finest =
      power_of_two(std::sqrt(first.counts().total() / tuning::rows_per_knot) - 1, 2, max_side);
  std::vector<PatchSums<3>> patches(finest * finest);
  for_each_row(finest, [by_patch = patches.data(), counts = first.counts()](
                           std::size_t row, std::size_t patch, double p, double q) {
    const double pp = p * p;
    const double qq = q * q;
    double* sums = by_patch[patch].data();
    add_to<4>(sums, f64x4{1, q, qq, p} * counts[row]);
    add_to<4>(sums + 4, f64x4{q, qq, pp, pp} * f64x4{p, p, 1, q} * counts[row]);
    sums[8] += pp * qq * counts[row];
  });
  for (std::size_t side = finest; side >= 2; side /= 2) {
    Grid& grid = grids.emplace_back();
    grid.side = side;
    grid.p_ramps = ramps(first.knots(side), side);
    grid.q_ramps = ramps(second.knots(side), side);
    grid.positions = patches;
    halve<3>(patches, side);
  }
}

Proposal Surface::propose(const Residual& residual) {
  const std::size_t finest = basis_.grids[0].side;
  std::vector<PatchSums<2>> patches(finest * finest);
  const double* values = residual.values;
  PatchSums<2>* by_patch = patches.data();
  basis_.for_each_row(finest, [=](std::size_t row, std::size_t patch, double p, double q) {
    add_to<4>(by_patch[patch].data(), f64x4{1, q, p, p * q} * values[row]);
  });

  BestProposal best(residual);
  for (const SurfaceBasis::Grid& grid : basis_.grids) {
    if (grid.side < finest) halve<2>(patches, 2 * grid.side);
    if (grid.side >= tuning::min_screened_side && !patches_differ(patches, grid, residual))
      continue;
    grid.prepare();
    std::vector<double> knots(grid.gram.size());
    for_each_patch<2>(patches, grid, [&](std::size_t knot, const PatchSums<2>& sums) {
      for (std::size_t i = 0; i < 4; ++i) knots[corner(knot, i, grid.side)] += sums[i];
    });
    if (!best.offer(
            {grid.gram.forward(knots.data()), grid.parameters, 0, tuning::surface_roughness}))
      continue;
    grid_ = &grid;
    knots_ = std::move(knots);
  }
  return best.get();
}

void Surface::write(float* values, std::size_t /*n*/) const {
  std::vector<double> knots = knots_;
  grid_->gram.backward(knots.data());
  const std::size_t side = grid_->side;
  written_side_ = side;
  const unsigned shift = highest_bit(side);
  basis_.for_each_row(side, [&](std::size_t row, std::size_t patch, double p, double q) {
    const std::size_t a = patch >> shift;
    const std::size_t b = patch & (side - 1);
    const double s = grid_->p_ramps[a].intercept + grid_->p_ramps[a].slope * p;
    const double t = grid_->q_ramps[b].intercept + grid_->q_ramps[b].slope * q;
    const double* low = &knots[patch + a];
    const double* high = low + side + 1;
    values[row] = static_cast<float>((1 - s) * (low[0] + t * (low[1] - low[0])) +
                                     s * (high[0] + t * (high[1] - high[0])));
  });
}

void Surface::add_leverage(float* leverage, std::size_t /*n*/) const {
  // The rows of a patch share about one parameter.
  const Counts& counts = basis_.along_p.counts();
  std::vector<double> rows(written_side_ * written_side_);
  basis_.for_each_row(written_side_, [&](std::size_t row, std::size_t patch, float, float) {
    rows[patch] += counts[row];
  });
  basis_.for_each_row(written_side_, [&](std::size_t row, std::size_t patch, float, float) {
    leverage[row] += static_cast<float>(1 / rows[patch]);
  });
}

}  // namespace bnpci::detail
