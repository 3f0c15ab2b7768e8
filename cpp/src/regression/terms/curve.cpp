#include "regression/terms/curve.hpp"

#include <cmath>
#include <utility>

namespace bnpci::detail {
namespace {

constexpr std::size_t max_curve_bins = 32768;

CurveBasis::Spline make_spline(const PositionSums* sums, std::size_t strata,
                               std::vector<Line> ramps) {
  const std::size_t intervals = ramps.size();
  Cholesky gram(strata * (intervals + 1), 1);
  for (std::size_t stratum = 0, bin = 0; stratum < strata; ++stratum) {
    for (std::size_t interval = 0; interval < intervals; ++interval, ++bin) {
      // Sums of t and t^2, where t runs from 0 to 1 between two knots.
      const PositionSums& sum = sums[bin];
      const auto [start, scale] = ramps[interval];
      const double t = scale * sum.p + start * sum.rows;
      const double tt = scale * (scale * sum.pp + start * sum.p) + start * t;
      const std::size_t knot = bin + stratum;
      gram.at(knot, knot) += sum.rows - 2 * t + tt;
      gram.at(knot + 1, knot) += t - tt;
      gram.at(knot + 1, knot + 1) += tt;
    }
  }
  const double parameters = gram.factorise(tuning::knot_ridge) - 1;
  return {std::move(ramps), std::move(gram), std::max(parameters, 1.0)};
}

}  // namespace

CurveBasis::CurveBasis(const Coordinate& along, const Groups* groups)
    : coordinate(along), strata(groups) {
  const std::size_t blocks = strata ? strata->count() : 1;
  const double rows = coordinate.counts().total() / static_cast<double>(blocks);
  const std::size_t finest = power_of_two(most_intervals(rows), 1, max_intervals);
  const double for_jumps =
      std::max(2 * tuning::knots_per_root_row * std::sqrt(rows), rows / tuning::rows_per_knot);
  bins = strata ? finest : power_of_two(for_jumps, finest, max_curve_bins);
  sums.resize(blocks * bins);
  PositionSums* by_bin = sums.data();
  coordinate.counts().with([&](const auto& count) {
    for_each_row(
        bins, [=](std::size_t row, std::size_t bin, double p) { by_bin[bin].add(p, count(row)); });
  });
  std::vector<PositionSums> merged(sums.size() / 2);
  const PositionSums* level = sums.data();
  const std::vector<double> knots = coordinate.knots(finest);
  splines.reserve(highest_bit(finest) + 1);
  for (std::size_t intervals = bins;; intervals /= 2) {
    if (intervals <= finest) splines.push_back(make_spline(level, blocks, ramps(knots, intervals)));
    if (intervals == 1) break;
    merge_neighbours(level, blocks * intervals, merged.data());
    level = merged.data();
  }
}

Curve::Curve(const CurveBasis& basis, bool jumps)
    : basis_(basis),
      jumps_(jumps),
      bins_(jumps ? basis.bins : basis.splines[0].ramps.size()),
      all_bins_(basis.sums.size() / basis.bins * bins_),
      sums_(all_bins_ + all_bins_ / 2) {
  std::size_t knots = 0;
  for (const CurveBasis::Spline& spline : basis.splines) knots += spline.gram.size();
  knots_.resize(knots);
}

Proposal Curve::propose(const Residual& residual) {
  std::fill_n(sums_.data(), all_bins_, ResidualSums{});
  ResidualSums* by_bin = sums_.data();
  const double* values = residual.values;
  basis_.for_each_row(
      bins_, [=](std::size_t row, std::size_t bin, double p) { by_bin[bin].add(values[row], p); });
  BestProposal best(residual);
  offer_splines(best);
  // A spline follows most of a jump, so one that gains little rules out any that matters.
  if (jumps_ && best.net_gain() > least_step_gain(residual.counts.total()))
    offer_pieces(residual, best);
  return best.get();
}

void Curve::offer_splines(BestProposal& best) {
  const std::size_t strata = all_bins_ / bins_;
  const ResidualSums* level = sums_.data();
  ResidualSums* merged = sums_.data() + all_bins_;
  std::size_t bins = all_bins_;
  double* knots = knots_.data();
  for (const CurveBasis::Spline& spline : basis_.splines) {
    for (; bins > strata * spline.ramps.size(); bins /= 2) {
      merge_neighbours(std::exchange(level, merged), bins, merged);
    }
    const ResidualSums* bin = level;
    double* knot = knots;
    for (std::size_t stratum = 0; stratum < strata; ++stratum) {
      double carried = 0;
      for (const Line& ramp : spline.ramps) {
        const double upper = ramp.slope * bin->rp + ramp.intercept * bin->r;
        *knot++ = std::exchange(carried, upper) + (bin++->r - upper);
      }
      *knot++ = carried;
    }
    if (best.offer({spline.gram.forward(knots), spline.parameters})) {
      spline_ = &spline;
      chosen_knots_ = knots;
    }
    knots = knot;
  }
}

void Curve::offer_pieces(const Residual& residual, BestProposal& best) {
  const Pieces pieces(basis_.sums, sums_.data());
  const double search = search_cost(basis_.bins);
  const double noise = std::max(residual.squares - best.get().explained, 0.0) / residual.freedom;
  std::vector<std::size_t> ends = pieces.find((search + tuning::cost_per_jump) * noise);
  const auto jumps = static_cast<double>(ends.size() - 1);
  if (jumps == 0) return;
  if (!best.offer(
          {pieces.explained(ends), 1 + 3 * jumps, jumps * search, 1, pieces.fewest_rows(ends)}))
    return;
  spline_ = nullptr;
  ends_ = std::move(ends);
}

std::vector<Line> Curve::lines() const {
  if (spline_ == nullptr) return Pieces(basis_.sums, sums_.data()).lines(ends_);
  std::vector<double> knots(chosen_knots_, chosen_knots_ + spline_->gram.size());
  spline_->gram.backward(knots.data());
  std::vector<Line> lines;
  lines.reserve(knots.size());
  for (std::size_t knot = 0; knot < knots.size(); ++knot) {
    for (const Line& ramp : spline_->ramps) {
      const double rise = knots[knot + 1] - knots[knot];
      lines.push_back({knots[knot++] + rise * ramp.intercept, rise * ramp.slope});
    }
  }
  return lines;
}

void Curve::write(float* values, std::size_t /*n*/) const {
  const std::vector<Line> by_bin = lines();
  const Line* line = by_bin.data();
  written_intervals_ = spline_ ? spline_->ramps.size() : 1;
  basis_.for_each_row(by_bin.size() / (all_bins_ / bins_),
                      [=](std::size_t row, std::size_t bin, double p) {
                        values[row] = static_cast<float>(line[bin].intercept + line[bin].slope * p);
                      });
}

void Curve::add_leverage(float* leverage, std::size_t /*n*/) const {
  // The rows between two knots share about one parameter.
  const Counts& counts = basis_.coordinate.counts();
  std::vector<double> rows(all_bins_ / bins_ * written_intervals_);
  basis_.for_each_row(written_intervals_,
                      [&](std::size_t row, std::size_t bin, float) { rows[bin] += counts[row]; });
  basis_.for_each_row(written_intervals_, [&](std::size_t row, std::size_t bin, float) {
    leverage[row] += static_cast<float>(1 / rows[bin]);
  });
}

}  // namespace bnpci::detail
