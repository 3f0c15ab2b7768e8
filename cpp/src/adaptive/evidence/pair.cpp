#include "adaptive/evidence/pair.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "adaptive/evidence/bayes_factor.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The Bayes factor of "at least one of these cells is dependent", each with prior odds 1.
template <class Cells>
double any_cell(const Cells& cells) {
  AnyEffect any;
  for (const CellValue& cell : cells) {
    if (cell.rows >= 2) any.add(1, {cell.log_phi});
  }
  return any.log_factor();
}

/// What the Z tree's two models share. Their Phi is a Bayes factor against independence.
struct CellModel {
  using Row = std::uint32_t;

  static double join(CellValue left, CellValue right) { return any_cell(std::array{left, right}); }

  const Evidence& evidence;
  double root;  ///< log Phi0 of the whole
};

struct RowModel : CellModel {
  [[nodiscard]] auto z_codes(std::size_t axis) const {
    return [by_row = codes[axis]](Row row) { return by_row[row]; };
  }
  std::size_t size(const Row* rows, std::size_t n) const { return counts.total_of(rows, n); }
  double local(const Row* rows, std::size_t n, int level) const {
    return level == 0 ? root : size(rows, n) < 2 ? 0 : evidence.coarse(rows, n);
  }

  const std::vector<const std::uint32_t*>& codes;
  const Counts& counts;
};

struct AtomModel : CellModel {
  [[nodiscard]] auto z_codes(std::size_t axis) const { return atoms.codes(axis); }
  std::size_t size(const Row* listed, std::size_t n) const { return atoms.rows(listed, n); }
  double local(const Row* listed, std::size_t n, int level) const {
    return level == 0 ? root : evidence.coarse(atoms, listed, n);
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
            passes >= 4 ? std::max(depth, 1) : depth,
            tuning::min_rows_to_split,
            {tuning::stop_probability}};
}

Overall Pair::weigh() const {
  Overall found = over_numeric_axes();
  double log_categories = -std::numeric_limits<double>::infinity();
  double categorical = 0;
  for (const auto& axis : design_.axes()) {
    if (!axis->categorical) continue;
    std::vector<CellValue> cells;
    for (const Part& part : by_category(*axis))
      cells.push_back(
          {part.log_bf10, design_.counts().total_of(part.rows.data(), part.rows.size())});
    log_categories = log_add(log_categories, any_cell(cells));
    ++categorical;
  }
  if (categorical == 0) return found;
  const double each = (1 - shape_.rho[0]) / (categorical + static_cast<double>(codes_.size()));
  found.log_bf10 =
      log_add(std::log1p(-each * categorical) + found.log_bf10, std::log(each) + log_categories);
  return found;
}

double Pair::log_bf10(Buffer<std::uint32_t> rows, const Axis& axis, int level) const {
  const auto found = std::find(codes_.begin(), codes_.end(), axis.rank_code.data());
  return log_phi(RowModel{{evidence_, 0}, codes_, design_.counts()}, shape_, std::move(rows),
                 static_cast<std::size_t>(found - codes_.begin()), level);
}

std::vector<Part> Pair::by_category(const Axis& axis) const {
  std::vector<Part> parts = divide_by_category(axis);
  const RowModel model{{evidence_, 0}, codes_, design_.counts()};
  for (Part& part : parts) part.log_bf10 = model.local(part.rows.data(), part.rows.size(), 1);
  return parts;
}

std::size_t Pair::block_pairs() const { return x_.coarse_blocks() * y_.coarse_blocks(); }

Overall Pair::over_numeric_axes() const {
  const std::size_t n = design_.rows();
  Overall found;
  std::optional<Atoms> atoms;
  const auto make_atoms = [&] {
    if (dispersion_.varies_by_cell()) return;  // which takes the rows themselves
    if (!Atoms::are_worthwhile(n, shape_.axes, shape_.depth, block_pairs())) return;
    atoms.emplace(x_, x_.coarse_blocks(), y_, y_.coarse_blocks(), codes_, shape_.depth,
                  design_.counts());
  };
  run_both(n, make_atoms, [&] { found = evidence_.overall(n); });
  const CellModel model{evidence_, found.log_bf10};
  if (atoms) {
    found.log_bf10 = log_phi(AtomModel{model, *atoms}, shape_, atoms->occupied());
    return found;
  }
  Buffer<std::uint32_t> rows(n);
  std::iota(rows.begin(), rows.end(), 0U);
  found.log_bf10 = log_phi(RowModel{model, codes_, design_.counts()}, shape_, std::move(rows));
  return found;
}

}  // namespace bnpci::detail
