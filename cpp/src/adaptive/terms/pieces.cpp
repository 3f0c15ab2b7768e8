#include "adaptive/terms/pieces.hpp"

#include "adaptive/term.hpp"

namespace bnpci::detail {

struct Pieces::Piece {
  double rows;
  double p;
  double r;
  double spread;      // rows times the centred sum of p^2
  double covariance;  // rows times the centred sum of r p

  [[nodiscard]] double explained() const {
    return (r * r * spread + covariance * covariance) / (rows * spread);
  }
};

Pieces::Pieces(const std::vector<PositionSums>& positions,
               const std::vector<ResidualSums>& residuals)
    : before_(positions.size() + 1) {
  for (std::size_t bin = 0; bin < positions.size(); ++bin) {
    before_[bin + 1] = {before_[bin].position + positions[bin],
                        before_[bin].residual + residuals[bin]};
  }
}

Pieces::Piece Pieces::piece(std::size_t begin, std::size_t end) const {
  const Before& a = before_[begin];
  const Before& b = before_[end];
  const double rows = b.position.rows - a.position.rows;
  const double p = b.position.p - a.position.p;
  const double r = b.residual.r - a.residual.r;
  // The small addition keeps a piece flat when all its rows have one value.
  const double spread = rows * (b.position.pp - a.position.pp + 1e-6 * rows) - p * p;
  return {rows, p, r, spread, rows * (b.residual.rp - a.residual.rp) - p * r};
}

std::vector<std::size_t> Pieces::find(double threshold) const {
  std::vector<std::size_t> ends;
  split(0, before_.size() - 1, threshold, 10, ends);
  return ends;
}

void Pieces::split(std::size_t begin, std::size_t end, double threshold, int splits_left,
                   std::vector<std::size_t>& ends) const {
  constexpr double fewest_rows = 5;
  double best = piece(begin, end).explained() + threshold;
  std::size_t best_cut = 0;
  for (std::size_t cut = begin + 1; cut < end && splits_left > 0; ++cut) {
    const Piece left = piece(begin, cut);
    const Piece right = piece(cut, end);
    if (left.rows < fewest_rows || right.rows < fewest_rows) continue;
    const double explained = left.explained() + right.explained();
    if (!exceeds(explained, best)) continue;
    best = explained;
    best_cut = cut;
  }
  if (best_cut == 0) return ends.push_back(end);
  split(begin, best_cut, threshold, splits_left - 1, ends);
  split(best_cut, end, threshold, splits_left - 1, ends);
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
