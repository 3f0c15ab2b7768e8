#include "adaptive/terms/pieces.hpp"

#include <algorithm>

#include "adaptive/term.hpp"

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

  static Piece between(const double* totals, std::size_t edges, std::size_t begin,
                       std::size_t end) {
    const auto sum = [=](std::size_t k) {
      return totals[k * edges + end] - totals[k * edges + begin];
    };
    const double rows = sum(0);
    const double p = sum(1);
    const double r = sum(3);
    // The small addition keeps a piece flat when all its rows have one value.
    return {rows, p, r, rows * (sum(2) + 1e-6 * rows) - p * p, rows * sum(4) - p * r};
  }
};

Pieces::Pieces(const std::vector<PositionSums>& positions,
               const std::vector<ResidualSums>& residuals)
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
  return Piece::between(before_.data(), edges_, begin, end);
}

std::size_t Pieces::best_cut(std::size_t begin, std::size_t end, double threshold) const {
  constexpr double fewest_rows = 5;
  const double* totals = before_.data();
  const auto first = static_cast<std::size_t>(
      std::lower_bound(totals + begin, totals + end, totals[begin] + fewest_rows) - totals);
  const auto last = static_cast<std::size_t>(
      std::upper_bound(totals + begin, totals + end, totals[end] - fewest_rows) - totals);
  if (first >= last) return 0;
  const auto weigh_cuts = [=, edges = edges_](const double* __restrict from,
                                              double* __restrict out) {
    for (std::size_t cut = first; cut < last; ++cut) {
      const Piece left = Piece::between(from, edges, begin, cut);
      const Piece right = Piece::between(from, edges, cut, end);
      out[cut] = (left.numerator() * right.denominator() + right.numerator() * left.denominator()) /
                 (left.denominator() * right.denominator());
    }
  };
  double* explained = &before_[5 * edges_];
  vectorised([=] { weigh_cuts(totals, explained); });
  const double best = extremes(explained + first, last - first).second;
  if (!exceeds(best, piece(begin, end).explained() + threshold)) return 0;
  std::size_t cut = first;
  while (exceeds(best, explained[cut])) ++cut;
  return cut;
}

std::vector<std::size_t> Pieces::find(double threshold) const {
  std::vector<std::size_t> ends;
  split(0, edges_ - 1, threshold, 10, ends);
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
