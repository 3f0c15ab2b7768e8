#include "adaptive/evidence/dispersion.hpp"

#include <algorithm>
#include <cmath>

#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// What clusters add to the variance of the two levels' score beyond `known`, from each one's sum
/// of products (Liang and Zeger, 1986). It is noisy, but holds when some clusters are more alike
/// than others. Categories are pooled.
double sandwich_excess(const Features& x, const Features& y, const RowDependence& row_dependence,
                       double known) {
  const auto levels = [](const Features& of) { return of.categorical() ? of.count : 1; };
  constexpr double least_spread = 1e-9;  // Below this share of the squares lies rounding.
  const Counts& counts = row_dependence.counts();
  double of_rows = 1e-100;
  double of_clusters = 1e-100;
  double about_zero = 0;
  for (std::size_t pair = 0; pair < levels(x) * levels(y); ++pair) {
    check_cancelled();
    const auto product = [f = x.values(pair / levels(y)),
                          g = y.values(pair % levels(y))](std::size_t row) {
      return double{f[row * block_width]} * g[row * block_width];
    };
    double total = 0;
    double squares = 0;
    double cluster_squares = 0;
    double by_size = 0;
    row_dependence.for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
      double sum = 0;
      for (std::size_t i = 0; i < size; ++i) {
        const double each = product(rows[i]);
        sum += counts[rows[i]] * each;
        squares += counts[rows[i]] * each * each;
      }
      total += sum;
      cluster_squares += sum * sum;
      by_size += sum * static_cast<double>(counts.total_of(rows, size));
    });
    const double mean = total / counts.total();
    of_rows += std::max(squares - mean * total, least_spread * squares);
    of_clusters += std::max(
        cluster_squares - 2 * mean * by_size + mean * total * (1 + row_dependence.cluster_mates()),
        least_spread * squares);
    about_zero += cluster_squares;
  }
  // Few clusters can agree by chance, so what rests on them is taken about 0, as in a t test.
  return std::max(of_clusters / of_rows - 1 - known, 0.0) * std::max(about_zero / of_clusters, 1.0);
}

double misfit_share(const Features& of, const Design& design) {
  // A straight line is an approximation too, and few rows cannot show how rough a one.
  const double lines =
      tuning::linear_roughness * static_cast<double>(design.coordinates().columns.size());
  return (of.roughness + lines) / design.counts().total();
}

}  // namespace

double roughness(const Features& x, const Features& y, const Design& design) {
  return std::sqrt(misfit_share(x, design) * misfit_share(y, design));
}

double unfitted_share(const Features& x, const Features& y, const Design& design) {
  const double unseen = (x.unseen + y.unseen) / design.counts().total();
  return (misfit_share(x, design) + misfit_share(y, design) - unseen) / 2;
}

Dispersion::Dispersion(const Features& x, const Features& y, const Design& design, double spurious)
    : row_dependence_(design.row_dependence()), roughness_(detail::roughness(x, y, design)) {
  // Fitting the same terms to both columns makes their residuals agree a little, and so does
  // what both fits missed.
  const double rows = design.counts().total();
  const double missed = tuning::spurious_share * roughness_;
  fitting_ = (rows - 1) / std::max(rows - std::min(x.parameters, y.parameters) - 1, 0.5);
  common_ = fitting_ + rows * (missed * missed + spurious * spurious);
  if (!row_dependence_.any()) return;

  for (std::size_t k = 0; k < x.row_correlations.size(); ++k) {
    for (std::size_t l = 0; l < y.row_correlations.size(); ++l) {
      const std::vector<double>& own = x.row_correlations[k];
      of_related_rows_[k][l] =
          std::max(dot(own.data(), y.row_correlations[l].data(), own.size()), 0.0);
    }
  }
  // What the levels show beyond that, such as series within clusters, is taken to affect all.
  const double further = row_dependence_.clustered()
                             ? sandwich_excess(x, y, row_dependence_, of_related_rows_[0][0])
                             : 0;
  design_effect_ = std::min(1 + of_related_rows_[0][0] + further, rows);
  // The same again for what related rows share, of which the mean and each parameter take more.
  const double left = std::max(1 - (design_effect_ + std::min(x.absorbed, y.absorbed)) / rows,
                               tuning::min_unabsorbed_share);
  for (auto& by_y : of_related_rows_) {
    for (double& excess : by_y) highest_ = std::max(highest_, excess /= left);
  }
  common_ += further / left;
}

double Dispersion::relative_cluster_size(const std::uint32_t* rows, std::size_t n) const {
  if (!varies_by_cell() || row_dependence_.cluster_mates() == 0) return 1;
  return row_dependence_.cluster_mates(rows, n) / row_dependence_.cluster_mates();
}

}  // namespace bnpci::detail
