#include "adaptive/evidence/pair.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

namespace bnpci::detail {
namespace {

/// A cell with fewer rows is left out of a split: a large-sample factor would mean nothing.
constexpr std::size_t fewest_rows = 12;
constexpr std::size_t fewest_to_split = 100;
constexpr int deepest = 5;
constexpr double most_passes = 40;

/// The Bayes factor of "at least one of these cells is dependent", each with prior odds 1.
template <class Cells>
double any_cell(const Cells& cells) {
  AnyEffect any;
  for (const CellValue& cell : cells) {
    if (cell.rows >= fewest_rows) any.add(1, cell.log_phi);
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
  static std::size_t size(const Row* /*rows*/, std::size_t n) { return n; }
  double local(const Row* rows, std::size_t n, int level) const {
    return level == 0 ? root : n < fewest_rows ? 0 : evidence.coarse(rows, n);
  }

  const std::vector<const std::uint32_t*>& codes;
};

struct AtomModel : CellModel {
  [[nodiscard]] auto z_codes(std::size_t axis) const { return atoms.codes(axis); }
  std::size_t size(const Row* listed, std::size_t n) const { return atoms.rows(listed, n); }
  double local(const Row* listed, std::size_t n, int level) const {
    return level == 0                      ? root
           : size(listed, n) < fewest_rows ? 0
                                           : evidence.coarse(atoms, listed, n);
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

Pair::Pair(const Features& x, const Features& y, const Design& design)
    : x_(x), y_(y), evidence_(x, y, design.rows()), design_(design) {
  for (const auto& axis : design.axes()) {
    if (!axis->categorical) codes_.push_back(axis->rank_code.data());
  }
  for (const Features* features : {&x, &y}) {
    if (!features->level_code.empty()) codes_.push_back(features->level_code.data());
  }
  // Many categories make each pass over the rows dearer.
  const double passes = most_passes / static_cast<double>(block_pairs());
  const int depth = affordable_depth(codes_.size(), passes, deepest);
  shape_ = {codes_.size(), passes >= 4 ? std::max(depth, 1) : depth, fewest_to_split};
}

double Pair::log_bf10() const {
  const double log_numeric = over_numeric_axes();
  double log_categories = -std::numeric_limits<double>::infinity();
  double categorical = 0;
  for (const auto& axis : design_.axes()) {
    if (!axis->categorical) continue;
    std::vector<CellValue> cells;
    for (const Part& part : by_category(*axis)) cells.push_back({part.log_bf10, part.rows.size()});
    log_categories = log_add(log_categories, any_cell(cells));
    ++categorical;
  }
  if (categorical == 0) return log_numeric;
  const double each = (1 - shape_.rho[0]) / (categorical + static_cast<double>(codes_.size()));
  return log_add(std::log1p(-each * categorical) + log_numeric, std::log(each) + log_categories);
}

double Pair::log_bf10(Buffer<std::uint32_t> rows, const Axis& axis, int level) const {
  const auto found = std::find(codes_.begin(), codes_.end(), axis.rank_code.data());
  return log_phi(RowModel{{evidence_, 0}, codes_}, shape_, std::move(rows),
                 static_cast<std::size_t>(found - codes_.begin()), level);
}

std::vector<Part> Pair::by_category(const Axis& axis) const {
  std::vector<Part> parts = divide_by_category(axis);
  const RowModel model{{evidence_, 0}, codes_};
  for (Part& part : parts) part.log_bf10 = model.local(part.rows.data(), part.rows.size(), 1);
  return parts;
}

std::size_t Pair::block_pairs() const {
  return Evidence::coarse_blocks(x_) * Evidence::coarse_blocks(y_);
}

double Pair::over_numeric_axes() const {
  const std::size_t n = design_.rows();
  double root = 0;
  std::optional<Atoms> atoms;
  const auto make_atoms = [&] {
    if (!Atoms::are_worthwhile(n, shape_.axes, shape_.depth, block_pairs())) return;
    atoms.emplace(x_, Evidence::coarse_blocks(x_), y_, Evidence::coarse_blocks(y_), codes_,
                  shape_.depth);
  };
  run_both(n, make_atoms, [&] { root = evidence_.detailed(n); });
  if (atoms) return log_phi(AtomModel{{evidence_, root}, *atoms}, shape_, atoms->occupied());
  Buffer<std::uint32_t> rows(n);
  std::iota(rows.begin(), rows.end(), 0U);
  return log_phi(RowModel{{evidence_, root}, codes_}, shape_, std::move(rows));
}

}  // namespace bnpci::detail
