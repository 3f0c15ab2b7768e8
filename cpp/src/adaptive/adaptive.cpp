#include "adaptive/adaptive.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "adaptive/evidence.hpp"
#include "z_tree.hpp"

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

class Pair {
 public:
  Pair(const Features& x, const Features& y, const Design& design, Context& context)
      : x_(x), y_(y), evidence_(x, y, design.rows(), context), design_(design), context_(context) {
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

  /// The tree over the numeric axes, from a cell that is `level` > 0 splits along `axis`.
  [[nodiscard]] double log_bf10(Buffer<std::uint32_t> rows, std::size_t axis, int level) const {
    return log_phi(on_rows(0), std::move(rows), axis, level);
  }

  /// The whole tree. Its root may also split by the categories of one column.
  [[nodiscard]] double log_bf10() const {
    const double log_numeric = over_numeric_axes();
    double log_categories = -std::numeric_limits<double>::infinity();
    double categorical = 0;
    for (const auto& axis : design_.axes()) {
      if (!axis->categorical) continue;
      std::vector<CellValue> cells;
      for (const Part& part : by_category(*axis)) {
        cells.push_back({part.log_bf10, part.rows.size()});
      }
      log_categories = log_add(log_categories, any_cell(cells));
      ++categorical;
    }
    if (categorical == 0) return log_numeric;
    const double each = (1 - shape_.rho[0]) / (categorical + static_cast<double>(codes_.size()));
    return log_add(std::log1p(-each * categorical) + log_numeric, std::log(each) + log_categories);
  }

  [[nodiscard]] std::vector<Part> by_category(const Axis& axis) const {
    std::vector<Part> parts = divide_by_category(axis);
    for (Part& part : parts) {
      part.log_bf10 = on_rows(0).local(part.rows.data(), part.rows.size(), 1);
    }
    return parts;
  }

  static std::vector<Part> divide_by_category(const Axis& axis) {
    const Groups& groups = axis.groups;
    return divide(groups.label.size(), groups.count(), [&](auto row) { return groups.label[row]; });
  }

  [[nodiscard]] std::size_t tree_axis(const Axis& axis) const {
    const auto found = std::find(codes_.begin(), codes_.end(), axis.rank_code.data());
    return static_cast<std::size_t>(found - codes_.begin());
  }

 private:
  [[nodiscard]] std::size_t block_pairs() const {
    return Evidence::coarse_blocks(x_) * Evidence::coarse_blocks(y_);
  }

  [[nodiscard]] RowModel on_rows(double root) const { return {{evidence_, root}, codes_}; }

  template <class Model>
  [[nodiscard]] double log_phi(const Model& model, Buffer<std::uint32_t> rows, std::size_t axis = 0,
                               int level = 0) const {
    Buffer<std::uint32_t> spare(rows.size());
    return ZTree(model, shape_, context_)
        .log_phi(rows.data(), spare.data(), rows.size(), axis, level);
  }

  [[nodiscard]] double over_numeric_axes() const {
    const std::size_t n = design_.rows();
    double root = 0;
    std::optional<Atoms> atoms;
    const auto make_atoms = [&] {
      if (!Atoms::pay(n, shape_.axes, shape_.depth, block_pairs())) return;
      atoms.emplace(x_, Evidence::coarse_blocks(x_), y_, Evidence::coarse_blocks(y_), codes_,
                    shape_.depth);
    };
    context_.both(n, make_atoms, [&] { root = evidence_.detailed(n); });
    if (atoms) return log_phi(AtomModel{{evidence_, root}, *atoms}, atoms->occupied());
    Buffer<std::uint32_t> rows(n);
    std::iota(rows.begin(), rows.end(), 0U);
    return log_phi(on_rows(root), std::move(rows));
  }

  const Features& x_;
  const Features& y_;
  Evidence evidence_;
  const Design& design_;
  Context& context_;
  std::vector<const std::uint32_t*> codes_;
  TreeShape shape_;
};

}  // namespace

AdaptiveEngine::AdaptiveEngine(const Adaptive& /*method*/, const std::vector<Variable>& z,
                               std::size_t n, Context& context)
    : context_(context), z_(z), design_(z, n, context) {}

std::size_t AdaptiveEngine::z_size() const {
  std::size_t size = 0;
  for (const auto& axis : design_.axes()) size += axis->categorical ? axis->groups.count() - 1 : 1;
  return size;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(const Variable& variable,
                                                 ColumnSigns signs) const {
  Prepared prepared{signs, {}};
  if (signs.constant || signs.determined) return prepared;
  std::optional<Design> own;
  if (!design_.ordered()) own.emplace(z_, design_.rows(), context_, &variable.column);
  const Features& features = prepared.features =
      adjust(variable.column, own ? *own : design_, context_);
  prepared.signs.determined = features.count == 0;
  const std::size_t watched =
      features.categorical() ? features.count : std::min<std::size_t>(features.count, 1);
  for (std::size_t k = 0; k < watched; ++k) {
    prepared.signs.autocorrelation +=
        lag_one_correlation(design_.rows(),
                            [&](std::size_t row) { return double{features.at(row, k)}; }) /
        static_cast<double>(watched);
  }
  return prepared;
}

Result AdaptiveEngine::test(const Prepared& x, const Prepared& y) const {
  Result result;
  if (x.features.count > 0 && y.features.count > 0) {
    result.log_bf10 = Pair(x.features, y.features, design_, context_).log_bf10();
  }
  return result;
}

std::vector<Part> AdaptiveEngine::parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const {
  const Axis& along = **std::find_if(design_.axes().begin(), design_.axes().end(),
                                     [&](const auto& given) { return given->given_as == axis; });
  if (x.features.count == 0 || y.features.count == 0) {
    return along.categorical ? Pair::divide_by_category(along)
                             : divide_by_prefix(along.rank_code, level);
  }
  const Pair pair(x.features, y.features, design_, context_);
  if (along.categorical) return pair.by_category(along);
  std::vector<Part> parts = divide_by_prefix(along.rank_code, level);
  for (Part& part : parts) {
    part.log_bf10 =
        level == 0 ? pair.log_bf10() : pair.log_bf10(part.rows, pair.tree_axis(along), level);
  }
  return parts;
}

}  // namespace bnpci::detail
