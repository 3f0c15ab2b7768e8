#include "regression/terms/envelope.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "regression/terms/bin_sums.hpp"
#include "regression/terms/coordinate.hpp"

namespace bnpci::detail {
namespace {

/// Max-affine regression by turns: each row goes to its outermost line, and each line is refitted
/// to its rows.
class OutermostLines {
 public:
  /// `side` is 1 for the highest line and -1 for the lowest.
  OutermostLines(const LinearBasis& basis, const std::vector<double>& slopes, double side)
      : basis_(&basis), side_(side) {
    for (const double slope : slopes) lines_.push_back({0, slope});
  }

  /// Calls visit(row, line, value).
  template <class Visit>
  void for_each_row(std::size_t n, const Visit& visit) const {
    std::array<double, tile_rows> best;   // NOLINT(*-member-init): filled for each tile
    std::array<double, tile_rows> owner;  // NOLINT(*-member-init): doubles, so that it vectorises
    for_tiles(n, [&](std::size_t begin, std::size_t size) {
      std::fill_n(best.data(), size, -1e300);
      for (std::size_t a = 0; a < lines_.size(); ++a) {
        for_rows(size, [top = best.data(), of = owner.data(), z = basis_->columns[a] + begin,
                        start = side_ * lines_[a].intercept, slope = side_ * lines_[a].slope,
                        line = static_cast<double>(a)](std::size_t i) {
          const double value = start + slope * z[i];
          of[i] = value > top[i] + 1e-9 ? line : of[i];
          top[i] = std::max(value, top[i]);
        });
      }
      for (std::size_t i = 0; i < size; ++i)
        visit(begin + i, static_cast<std::size_t>(static_cast<int>(owner[i])), side_ * best[i]);
    });
  }

  /// Returns the sum of squares that the new lines explain, each on its rows.
  double refit(const Residual& response) {
    std::vector<PositionSums> places(lines_.size());
    std::vector<ResidualSums> sums(lines_.size());
    for_each_row(response.counts.rows(), [&](std::size_t row, std::size_t line, double) {
      const double z = basis_->columns[line][row];
      places[line].add(z, response.counts[row]);
      sums[line].add(response.values[row], z);
    });
    double explained = 0;
    for (std::size_t a = 0; a < lines_.size(); ++a) {
      const PositionSums& z = places[a];
      if (z.rows < tuning::min_piece_rows) {
        lines_[a] = {-side_ * 1e100, 0};  // which no row goes to again
        continue;
      }
      const double covariance = sums[a].rp - sums[a].r * z.p / z.rows;
      const double slope = covariance / (z.pp - z.p * z.p / z.rows + tuning::knot_ridge);
      lines_[a] = {(sums[a].r - slope * z.p) / z.rows, slope};
      explained += sums[a].r * sums[a].r / z.rows + slope * covariance;
    }
    return explained;
  }

 private:
  const LinearBasis* basis_;
  double side_;
  std::vector<Line> lines_;
};

}  // namespace

Envelope::Envelope(const LinearBasis& basis, const std::vector<double>& slopes,
                   const Residual& response)
    : parameters_(2 * static_cast<double>(slopes.size()) - 1) {
  const Counts& counts = response.counts;
  const std::size_t n = counts.rows();
  OutermostLines lines(basis, slopes, 1);
  OutermostLines lowest(basis, slopes, -1);
  double explained = lines.refit(response);
  if (const double other = lowest.refit(response); exceeds(other, explained)) {
    lines = lowest;
    explained = other;
  }
  std::vector<double> linear;
  if (!exceeds(explained, basis.solve(response, linear))) return;
  for (int step = 0; step < tuning::envelope_steps; ++step) lines.refit(response);

  values_.resize(n);
  lines.for_each_row(n, [&](std::size_t row, std::size_t, double value) { values_[row] = value; });
  counts.centre(values_.data());
  Buffer<double> counted(n);
  for_rows(n, [&](std::size_t i) { counted[i] = counts[i] * values_[i]; });
  basis.solve({counted.data(), counts}, linear);
  Buffer<float> straight(n);
  basis.combine(linear, straight.data(), n);
  for_rows(n, [&](std::size_t i) { values_[i] -= straight[i]; });
  squares_ = counts.dot(values_.data(), values_.data());
}

Proposal Envelope::propose(const Residual& residual) {
  if (squares_ < tuning::rounding_share * residual.counts.total()) return {};
  const double sum = dot(values_.data(), residual.values, values_.size());
  coefficient_ = sum / squares_;
  return {sum * coefficient_, parameters_};
}

void Envelope::write(float* values, std::size_t n) const {
  for_rows(n, [=, shape = values_.data(), scale = coefficient_](std::size_t i) {
    values[i] = static_cast<float>(scale * shape[i]);
  });
}

}  // namespace bnpci::detail
