#include "adaptive/adaptive.hpp"

#include <algorithm>
#include <optional>

#include "adaptive/evidence/pair.hpp"

namespace bnpci::detail {

AdaptiveEngine::AdaptiveEngine(const Adaptive& /*method*/, const std::vector<Variable>& z,
                               std::size_t n)
    : z_(z), design_(z, n) {}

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
  if (!design_.ordered()) own.emplace(z_, design_.rows(), &variable.column);
  const Features& features = prepared.features = adjust(variable.column, own ? *own : design_);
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
    result.log_bf10 = Pair(x.features, y.features, design_).log_bf10();
  }
  return result;
}

std::vector<Part> AdaptiveEngine::parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const {
  const Axis& along = **std::find_if(design_.axes().begin(), design_.axes().end(),
                                     [&](const auto& given) { return given->given_as == axis; });
  if (x.features.count == 0 || y.features.count == 0) {
    return along.categorical ? divide_by_category(along) : divide_by_prefix(along.rank_code, level);
  }
  const Pair pair(x.features, y.features, design_);
  if (along.categorical) return pair.by_category(along);
  std::vector<Part> parts = divide_by_prefix(along.rank_code, level);
  for (Part& part : parts) {
    part.log_bf10 = level == 0 ? pair.log_bf10() : pair.log_bf10(part.rows, along, level);
  }
  return parts;
}

}  // namespace bnpci::detail
