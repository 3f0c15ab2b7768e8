#include "adaptive/terms/curve.hpp"

#include <cmath>
#include <utility>

namespace bnpci::detail {
namespace {

template <class Sums>
void merge_neighbours(std::vector<Sums>& sums) {
  for (std::size_t i = 0; 2 * i < sums.size(); ++i) sums[i] = sums[2 * i] + sums[2 * i + 1];
  sums.resize(sums.size() / 2);
}

CurveBasis::Spline make_spline(const std::vector<PositionSums>& sums, std::vector<Line> ramps) {
  const std::size_t intervals = ramps.size();
  const std::size_t strata = sums.size() / intervals;
  Cholesky gram(strata * (intervals + 1), 1);
  for (std::size_t stratum = 0, cell = 0; stratum < strata; ++stratum) {
    for (std::size_t interval = 0; interval < intervals; ++interval, ++cell) {
      // Sums of t and t^2, where t runs from 0 to 1 between two knots.
      const PositionSums& sum = sums[cell];
      const auto [start, scale] = ramps[interval];
      const double t = scale * sum.p + start * sum.rows;
      const double tt = scale * (scale * sum.pp + start * sum.p) + start * t;
      const std::size_t knot = cell + stratum;
      gram.at(knot, knot) += sum.rows - 2 * t + tt;
      gram.at(knot + 1, knot) += t - tt;
      gram.at(knot + 1, knot + 1) += tt;
    }
  }
  const double parameters = gram.factorise(knot_ridge) - 1;
  return {std::move(ramps), std::move(gram), std::max(parameters, 1.0)};
}

}  // namespace

CurveBasis::CurveBasis(const Coordinate& along, const Groups* groups)
    : coordinate(along), strata(groups) {
  const std::size_t blocks = strata ? strata->count() : 1;
  const double rows = static_cast<double>(coordinate.size()) / static_cast<double>(blocks);
  const std::size_t finest = power_of_two(std::min(rows / 7, 3 * std::sqrt(rows)), 1, 1024);
  // Bins of this size leave so few rows on the wrong side of a jump that no test notices.
  bins = strata ? finest : power_of_two(std::max(6 * std::sqrt(rows), rows / 8), finest, 32768);
  sums.resize(blocks * bins);
  PositionSums* by_bin = sums.data();
  for_each_row(bins, [=](std::size_t, std::size_t bin, double p) {
    by_bin[bin] = by_bin[bin] + PositionSums{1, p, p * p};
  });
  std::vector<PositionSums> merged = sums;
  const std::vector<double> knots = coordinate.knots(finest);
  splines.reserve(highest_bit(finest) + 1);
  for (std::size_t intervals = bins;; intervals /= 2) {
    if (intervals <= finest) splines.push_back(make_spline(merged, ramps(knots, intervals)));
    if (intervals == 1) break;
    merge_neighbours(merged);
  }
}

Proposal Curve::propose(const Residual& residual) {
  sums_.assign(basis_.sums.size() / basis_.bins * bins_, {});
  ResidualSums* by_bin = sums_.data();
  const double* values = residual.values;
  basis_.for_each_row(bins_, [=](std::size_t row, std::size_t bin, double p) {
    by_bin[bin] = by_bin[bin] + ResidualSums{values[row], values[row] * p};
  });
  BestProposal best(residual);
  offer_splines(best);
  if (jumps_) offer_pieces(residual, best);
  return best.get();
}

void Curve::offer_splines(BestProposal& best) {
  const std::size_t strata = sums_.size() / bins_;
  merged_ = sums_;
  for (const CurveBasis::Spline& spline : basis_.splines) {
    while (merged_.size() > strata * spline.ramps.size()) merge_neighbours(merged_);
    trial_.assign(spline.gram.size(), 0);
    for (std::size_t stratum = 0, cell = 0; stratum < strata; ++stratum) {
      for (const Line& ramp : spline.ramps) {
        const double upper = ramp.slope * merged_[cell].rp + ramp.intercept * merged_[cell].r;
        trial_[cell + stratum] += merged_[cell].r - upper;
        trial_[++cell + stratum] = upper;
      }
    }
    if (!best.offer({spline.gram.forward(trial_.data()), spline.parameters})) continue;
    spline_ = &spline;
    knots_ = trial_;
  }
}

void Curve::offer_pieces(const Residual& residual, BestProposal& best) {
  const Pieces pieces(basis_.sums, sums_);
  const double search = search_cost(basis_.bins);
  const double noise = std::max(residual.squares - best.get().explained, 0.0) / residual.freedom;
  std::vector<std::size_t> ends = pieces.find((search + 4) * noise * residual.unevenness);
  const auto jumps = static_cast<double>(ends.size() - 1);
  if (jumps == 0 || !best.offer({pieces.explained(ends), 1 + 3 * jumps, jumps * (search - 2)}))
    return;
  spline_ = nullptr;
  ends_ = std::move(ends);
}

std::vector<Line> Curve::lines() const {
  if (spline_ == nullptr) return Pieces(basis_.sums, sums_).lines(ends_);
  std::vector<double> knots = knots_;
  spline_->gram.backward(knots.data());
  const std::size_t bins_each = bins_ / spline_->ramps.size();
  std::vector<Line> lines;
  lines.reserve(sums_.size());
  for (std::size_t knot = 0; knot < knots.size(); ++knot) {
    for (const Line& ramp : spline_->ramps) {
      const double rise = knots[knot + 1] - knots[knot];
      lines.insert(lines.end(), bins_each,
                   {knots[knot++] + rise * ramp.intercept, rise * ramp.slope});
    }
  }
  return lines;
}

void Curve::write(float* values, std::size_t /*n*/) const {
  const std::vector<Line> by_bin = lines();
  const Line* line = by_bin.data();
  basis_.for_each_row(bins_, [=](std::size_t row, std::size_t bin, double p) {
    values[row] = static_cast<float>(line[bin].intercept + line[bin].slope * p);
  });
}

}  // namespace bnpci::detail
