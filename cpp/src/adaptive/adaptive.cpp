#include "adaptive/adaptive.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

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

/// The Z tree's model for one pair. Its Phi is a Bayes factor against independence.
class Pair {
 public:
  using Row = std::uint32_t;

  Pair(const Features& x, const Features& y, const Design& design, Context& context)
      : evidence_(x, y, design.rows(), context), design_(design), context_(context) {
    for (const auto& axis : design.axes()) {
      if (!axis->categorical) codes_.push_back(axis->rank_code.data());
    }
    for (const Features* features : {&x, &y}) {
      if (!features->level_code.empty()) codes_.push_back(features->level_code.data());
    }
    // Many categories make each pass over the rows dearer.
    const auto cost = [](const Features& of) { return of.categorical() ? of.blocks.size() : 1; };
    const double passes = most_passes / static_cast<double>(cost(x) * cost(y));
    const int depth = affordable_depth(codes_.size(), passes, deepest);
    shape_ = {codes_.size(), passes >= 4 ? std::max(depth, 1) : depth, fewest_to_split};
  }

  [[nodiscard]] auto z_codes(std::size_t axis) const {
    return [codes = codes_[axis]](Row row) { return codes[row]; };
  }

  double local(const Row* rows, std::size_t n, int level) const {
    if (level == 0 && n == design_.rows()) return evidence_.detailed(n);
    return n < fewest_rows ? 0 : evidence_.coarse(rows, n);
  }

  static double join(CellValue left, CellValue right) { return any_cell(std::array{left, right}); }

  /// The tree over the numeric axes, from a cell that is `level` splits along `axis`.
  [[nodiscard]] double log_bf10(Buffer<Row> rows, std::size_t axis, int level) const {
    Buffer<Row> spare(rows.size());
    return ZTree(*this, shape_, context_)
        .log_phi(rows.data(), spare.data(), rows.size(), axis, level);
  }

  /// The whole tree. Its root may also split by the categories of one column.
  [[nodiscard]] double log_bf10() const {
    Buffer<Row> rows(design_.rows());
    std::iota(rows.begin(), rows.end(), 0U);
    const double log_numeric = log_bf10(std::move(rows), 0, 0);
    double log_categories = -std::numeric_limits<double>::infinity();
    double categorical = 0;
    for (const auto& axis : design_.axes()) {
      if (!axis->categorical) continue;
      std::vector<CellValue> cells;
      for (const Part& part : by_category(*axis))
        cells.push_back({part.log_bf10, part.rows.size()});
      log_categories = log_add(log_categories, any_cell(cells));
      ++categorical;
    }
    if (categorical == 0) return log_numeric;
    const double each = (1 - shape_.rho[0]) / (categorical + static_cast<double>(codes_.size()));
    return log_add(std::log1p(-each * categorical) + log_numeric, std::log(each) + log_categories);
  }

  [[nodiscard]] std::vector<Part> by_category(const Axis& axis) const {
    std::vector<Part> parts = divide_by_category(axis);
    for (Part& part : parts) part.log_bf10 = local(part.rows.data(), part.rows.size(), 1);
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
  Evidence evidence_;
  const Design& design_;
  Context& context_;
  std::vector<const std::uint32_t*> codes_;
  TreeShape shape_;
};

}  // namespace

AdaptiveEngine::AdaptiveEngine(const Adaptive& /*method*/, const std::vector<Variable>& z,
                               std::size_t n, Context& context)
    : context_(context), design_(z, n, context) {}

std::size_t AdaptiveEngine::z_size() const {
  std::size_t size = 0;
  for (const auto& axis : design_.axes()) size += axis->categorical ? axis->groups.count() - 1 : 1;
  return size;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(const Variable& variable,
                                                 ColumnSigns signs) const {
  Prepared prepared{signs, {}};
  if (signs.constant || signs.determined) return prepared;
  const Features& features = prepared.features = adjust(variable.column, design_, context_);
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
