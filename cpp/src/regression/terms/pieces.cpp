#include "regression/terms/pieces.hpp"
#include "regression/tuning.hpp"

#include <algorithm>
#include <array>

#include "regression/terms/term.hpp"

namespace bnpci::detail {

struct Pieces::Piece {
  double rows;
  double p;
  double r;
  double spread;      // rows times the centred sum of p^2
  double covariance;  // rows times the centred sum of r p

  [[nodiscard]] double numerator() const { return r * r * spread + covariance * covariance; }
  [[nodiscard]] double denominator() const { return rows * spread; }
  [[nodiscard]] double explained() const { return numerator() / denominator(); }

  /// Of rows, p, p^2, r and r p, before an edge.
  using Totals = std::array<double, 5>;

  static Totals before(const double* totals, std::size_t edges, std::size_t edge) {
    const double* at = totals + edge;
    return {at[0], at[edges], at[2 * edges], at[3 * edges], at[4 * edges]};
  }

  static Piece between(const Totals& a, const Totals& b) {
    const double rows = b[0] - a[0];
    const double p = b[1] - a[1];
    const double r = b[3] - a[3];
    // The small addition keeps a piece flat when all its rows have one value.
    return {rows, p, r, rows * (b[2] - a[2] + tuning::rounding_share * rows) - p * p,
            rows * (b[4] - a[4]) - p * r};
  }

  /// What each cut in [first, last) would explain of [begin, end).
  static void weigh_cuts(const double* __restrict totals, std::size_t edges, std::size_t begin,
                         std::size_t end, std::size_t first, std::size_t last,
                         double* __restrict out) {
    const Totals start = before(totals, edges, begin);
    const Totals stop = before(totals, edges, end);
    for (std::size_t cut = first; cut < last; ++cut) {
      const Totals middle = before(totals, edges, cut);
      const Piece left = between(start, middle);
      const Piece right = between(middle, stop);
      out[cut] = (left.numerator() * right.denominator() + right.numerator() * left.denominator()) /
                 (left.denominator() * right.denominator());
    }
  }
};

Pieces::Pieces(const std::vector<PositionSums>& positions, const ResidualSums* residuals)
    : edges_(positions.size() + 1), before_(6 * edges_) {
  PositionSums position;
  ResidualSums residual;
  for (std::size_t edge = 0; edge < edges_; ++edge) {
    double* total = &before_[edge];
    total[0] = position.rows;
    total[edges_] = position.p;
    total[2 * edges_] = position.pp;
    total[3 * edges_] = residual.r;
    total[4 * edges_] = residual.rp;
    if (edge == positions.size()) break;
    position = position + positions[edge];
    residual = residual + residuals[edge];
  }
}

Pieces::Piece Pieces::piece(std::size_t begin, std::size_t end) const {
  return Piece::between(Piece::before(before_.data(), edges_, begin),
                        Piece::before(before_.data(), edges_, end));
}

std::size_t Pieces::best_cut(std::size_t begin, std::size_t end, double threshold) const {
  const double* totals = before_.data();
  const auto first = static_cast<std::size_t>(
      std::lower_bound(totals + begin, totals + end, totals[begin] + tuning::min_piece_rows) -
      totals);
  const auto last = static_cast<std::size_t>(
      std::upper_bound(totals + begin, totals + end, totals[end] - tuning::min_piece_rows) -
      totals);
  if (first >= last) return 0;
  double* explained = &before_[5 * edges_];
  vectorised([=, edges = edges_] {
    Piece::weigh_cuts(totals, edges, begin, end, first, last, explained);
  });
  const double best = extremes(explained + first, last - first).second;
  if (!exceeds(best, piece(begin, end).explained() + threshold)) return 0;
  std::size_t cut = first;
  while (exceeds(best, explained[cut])) ++cut;
  return cut;
}

std::vector<std::size_t> Pieces::find(double threshold) const {
  std::vector<std::size_t> ends;
  split(0, edges_ - 1, threshold, static_cast<int>(highest_bit(max_intervals)), ends);
  return ends;
}

void Pieces::split(std::size_t begin, std::size_t end, double threshold, int splits_left,
                   std::vector<std::size_t>& ends) const {
  const std::size_t cut = splits_left > 0 ? best_cut(begin, end, threshold) : 0;
  if (cut == 0) return ends.push_back(end);
  split(begin, cut, threshold, splits_left - 1, ends);
  split(cut, end, threshold, splits_left - 1, ends);
}

double Pieces::explained(const std::vector<std::size_t>& ends) const {
  double total = 0;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    total += piece(i == 0 ? 0 : ends[i - 1], ends[i]).explained();
  }
  return total;
}

double Pieces::fewest_rows(const std::vector<std::size_t>& ends) const {
  double fewest = piece(0, ends[0]).rows;
  for (std::size_t i = 1; i < ends.size(); ++i)
    fewest = std::min(fewest, piece(ends[i - 1], ends[i]).rows);
  return fewest;
}

std::vector<Line> Pieces::lines(const std::vector<std::size_t>& ends) const {
  std::vector<Line> lines;
  for (const std::size_t end : ends) {
    const Piece fit = piece(lines.size(), end);
    const double slope = fit.covariance / fit.spread;
    lines.resize(end, {(fit.r - slope * fit.p) / fit.rows, slope});
  }
  return lines;
}

}  // namespace bnpci::detail
