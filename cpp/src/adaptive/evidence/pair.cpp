#include "adaptive/evidence/pair.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "adaptive/effect/canonical.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// A Z tree's two models. If `Evidence` is the criterion, Phi is a Bayes factor against
/// independence.
template <class Criterion>
struct CellModel {
  using Row = std::uint32_t;

  static double join(CellValue left, CellValue right) {
    return Criterion::join(std::array{left, right});
  }

  const Criterion& criterion;
  double root;  ///< log Phi0 of the whole
};

template <class Criterion>
struct RowModel : CellModel<Criterion> {
  [[nodiscard]] auto z_codes(std::size_t axis) const {
    return [by_row = codes[axis]](std::uint32_t row) { return by_row[row]; };
  }
  std::size_t size(const std::uint32_t* rows, std::size_t n) const {
    return counts.total_of(rows, n);
  }
  double local(const std::uint32_t* rows, std::size_t n, int level) const {
    return level == 0 ? this->root : size(rows, n) < 2 ? 0 : this->criterion.coarse(rows, n);
  }

  const std::vector<const std::uint32_t*>& codes;
  const Counts& counts;
};

template <class Criterion>
struct AtomModel : CellModel<Criterion> {
  [[nodiscard]] auto z_codes(std::size_t axis) const { return atoms.codes(axis); }
  std::size_t size(const std::uint32_t* listed, std::size_t n) const {
    return atoms.rows(listed, n);
  }
  double local(const std::uint32_t* listed, std::size_t n, int level) const {
    return level == 0 ? this->root : this->criterion.coarse(atoms, listed, n);
  }

  const Atoms& atoms;
};

template <class Model>
double log_phi(const Model& model, const TreeShape& shape, Buffer<std::uint32_t> rows,
               std::size_t axis = 0, int level = 0) {
  Buffer<std::uint32_t> spare(rows.size());
  return ZTree(model, shape).log_phi(rows.data(), spare.data(), rows.size(), axis, level);
}

}  // namespace

std::vector<Part> divide_by_category(const Axis& axis) {
  const Groups& groups = axis.groups;
  return divide(groups.label.size(), groups.count(), [&](auto row) { return groups.label[row]; });
}

Pair::Pair(const Features& x, const Features& y, const Design& design, double spurious)
    : x_(x),
      y_(y),
      dispersion_(x, y, design, spurious),
      evidence_(x, y, design.counts(), dispersion_),
      design_(design) {
  for (const auto& axis : design.axes()) {
    if (!axis->categorical) codes_.push_back(axis->rank_code.data());
  }
  for (const Features* features : {&x, &y}) {
    if (!features->level_code.empty()) codes_.push_back(features->level_code.data());
  }
  // Many categories make each pass over the rows dearer.
  const double passes = tuning::max_tree_passes / static_cast<double>(block_pairs());
  const int depth = affordable_depth(codes_.size(), passes, std::min(x.tree_depth, y.tree_depth));
  shape_ = {codes_.size(),
            passes >= 4 && !is_sparse() ? std::max(depth, 1) : depth,
            tuning::min_rows_to_split,
            {tuning::stop_probability}};
}

template <class Criterion>
double Pair::over_tree(const Criterion& criterion, double root, const TreeShape& shape,
                       const std::optional<Atoms>& atoms) const {
  if (atoms)
    return log_phi(AtomModel<Criterion>{{criterion, root}, *atoms}, shape, atoms->occupied());
  Buffer<std::uint32_t> rows(design_.rows());
  std::iota(rows.begin(), rows.end(), 0U);
  return log_phi(RowModel<Criterion>{{criterion, root}, codes_, design_.counts()}, shape,
                 std::move(rows));
}

template <class Criterion>
std::vector<Part> Pair::by_category(const Criterion& criterion, const Axis& axis) const {
  std::vector<Part> parts = divide_by_category(axis);
  const RowModel<Criterion> model{{criterion, 0}, codes_, design_.counts()};
  for (Part& part : parts) part.log_bf10 = model.local(part.rows.data(), part.rows.size(), 1);
  return parts;
}

template <class Criterion>
double Pair::over_categories(const Criterion& criterion, const Axis& axis) const {
  std::vector<CellValue> cells;
  for (const Part& part : by_category(criterion, axis))
    cells.push_back({part.log_bf10, design_.counts().total_of(part.rows.data(), part.rows.size())});
  return Criterion::join(cells);
}

PooledEvidence Pair::weigh() const {
  PooledEvidence found = over_numeric_axes();
  if (is_sparse()) return found;
  double log_categories = -std::numeric_limits<double>::infinity();
  double categorical = 0;
  for (const auto& axis : design_.axes()) {
    if (!axis->categorical) continue;
    log_categories = log_add(log_categories, over_categories(evidence_, *axis));
    ++categorical;
  }
  if (categorical == 0) return found;
  const double each = (1 - shape_.rho[0]) / (categorical + static_cast<double>(codes_.size()));
  found.log_bf10 =
      log_add(std::log1p(-each * categorical) + found.log_bf10, std::log(each) + log_categories);
  return found;
}

Effect Pair::effect(const PooledEvidence& overall) const {
  const CanonicalAnalysis analysis(x_, y_, design_.counts(), dispersion_);
  const CanonicalCorrelation levels = analysis.whole(overall.sums, 1);
  const bool has_numbers = !x_.categorical() || !y_.categorical();
  const CanonicalCorrelation with_spreads = has_numbers ? analysis.whole(overall.sums, 2) : levels;
  // The levels are measured in any case, so they need no margin.
  CanonicalCorrelation best = levels;
  double to_beat =
      levels.lower_bound_squared() + std::pow(tuning::added_feature_margin, 2) * levels.noise;
  const auto consider = [&](const CanonicalCorrelation& other) {
    if (other.lower_bound_squared() <= to_beat) return;
    best = other;
    to_beat = other.lower_bound_squared();
  };
  if (overall.log_bf10 > 0 && has_numbers) {
    consider(with_spreads);
    for (const std::size_t most : {block_width, max_channels})
      consider(analysis.whole(overall.sums, most));
    consider(overall.sliced);
  }
  if (overall.log_bf10 > std::max(overall.log_unsplit + tuning::min_split_gain, 0.0)) {
    TreeShape shallow = shape_;
    shallow.depth = std::min(shape_.depth, tuning::max_effect_depth);
    consider(analysis.of_cells(over_tree(analysis, 0, shallow, overall.atoms)));
    for (const auto& axis : design_.axes()) {
      if (axis->categorical) consider(analysis.of_cells(over_categories(analysis, *axis)));
    }
  }
  Effect effect{best.strength(), std::nullopt};
  // A bend or a change of spread may be too faint to be chosen, and yet not ruled out.
  effect.strength.high = std::max(effect.strength.high, with_spreads.strength().high);
  if (!x_.categorical() && !y_.categorical()) effect.correlation = levels.signed_estimate();
  // What the fits missed is noise that the columns do not share, so the truth may be further from
  // 0.
  const double fitted = std::max(1 - unfitted_share(x_, y_, design_), 0.5);
  const auto widen = [=](Estimate& estimate) {
    estimate.low = std::clamp(estimate.low / fitted, -1.0, std::max(estimate.low, -1.0));
    estimate.high = std::clamp(estimate.high / fitted, std::min(estimate.high, 1.0), 1.0);
  };
  widen(effect.strength);
  if (effect.correlation) widen(*effect.correlation);
  return effect;
}

double Pair::log_bf10(Buffer<std::uint32_t> rows, const Axis& axis, int level) const {
  const auto found = std::find(codes_.begin(), codes_.end(), axis.rank_code.data());
  return log_phi(RowModel<Evidence>{{evidence_, 0}, codes_, design_.counts()}, shape_,
                 std::move(rows), static_cast<std::size_t>(found - codes_.begin()), level);
}

std::vector<Part> Pair::by_category(const Axis& axis) const { return by_category(evidence_, axis); }

std::size_t Pair::block_pairs() const { return x_.coarse_blocks() * y_.coarse_blocks(); }

PooledEvidence Pair::over_numeric_axes() const {
  const std::size_t n = design_.rows();
  PooledEvidence found;
  std::optional<Atoms> atoms;
  const auto make_atoms = [&] {
    if (dispersion_.varies_by_cell()) return;  // which takes the rows themselves
    if (!Atoms::are_worthwhile(n, shape_.axes, shape_.depth, block_pairs())) return;
    atoms.emplace(x_, x_.coarse_blocks(), y_, y_.coarse_blocks(), codes_, shape_.depth,
                  design_.counts());
  };
  run_both(n, make_atoms, [&] { found = evidence_.overall(n); });
  found.log_unsplit = found.log_bf10;
  found.atoms = std::move(atoms);
  found.log_bf10 = over_tree(evidence_, found.log_unsplit, shape_, found.atoms);
  return found;
}

}  // namespace bnpci::detail
