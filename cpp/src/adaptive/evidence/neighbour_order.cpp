#include "adaptive/evidence/neighbour_order.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "adaptive/tuning.hpp"
#include "math/sort.hpp"

namespace bnpci::detail {
namespace {

template <class Value>
Buffer<double> sums_by_position(const NeighbourOrder& neighbours, const Value& value) {
  Buffer<double> sums = zeros<double>(neighbours.positions);
  load_ahead(
      neighbours.position.size(),
      [position = neighbours.position.data()](std::size_t i) { return position[i]; },
      [=, out = sums.data()](std::size_t i, std::uint32_t at) { out[at] += value(i); });
  return sums;
}

}  // namespace

Buffer<KeyedRow> rows_along(const Buffer<std::uint32_t>& codes) {
  Buffer<KeyedRow> sorted(codes.size());
  const auto row_at = [code = codes.data()](std::size_t i) {
    return KeyedRow{static_cast<double>(code[i]), static_cast<std::uint32_t>(i)};
  };
  Sorter<KeyedRow>::sort(row_at, codes.size(), 0, 0x1p32, sorted.data());
  return sorted;
}

Buffer<std::uint32_t> interleaved_codes(const std::vector<const Axis*>& axes) {
  Buffer<std::uint32_t> codes = zeros<std::uint32_t>(axes[0]->rows());
  constexpr std::size_t bits = 32;
  for (std::size_t bit = 0; bit < bits; ++bit) {
    const std::uint32_t* rank = axes[bit % axes.size()]->rank_code.data();
    for_rows(codes.size(),
             [=, code = codes.data(), shift = bits - 1 - bit / axes.size()](std::size_t i) {
               code[i] = code[i] << 1U | (rank[i] >> shift & 1U);
             });
  }
  return codes;
}

Groups strips_of(const Axis& axis) {
  const double rows = axis.coordinate.counts().total();
  const auto count = static_cast<std::size_t>(std::sqrt(rows / tuning::strip_aspect)) + 1;
  if (axis.categorical ||
      (axis.groups.count() > 0 && axis.groups.count() <= tuning::strip_aspect * count)) {
    return {copy_of(axis.groups.label), axis.groups.rows};
  }
  return slice_by_rank(axis, count);
}

NeighbourOrder neighbour_order(const Buffer<KeyedRow>& order, const Groups* strips) {
  struct Last {
    std::uint32_t position;
    double key;
  };
  NeighbourOrder neighbours{Buffer<std::uint32_t>(order.size()), NeighbourOrder::max_reach};
  std::vector<Last> last;
  for (const double rows : strips ? strips->rows : std::vector{static_cast<double>(order.size())}) {
    last.push_back({static_cast<std::uint32_t>(neighbours.positions - 1),
                    std::numeric_limits<double>::lowest()});
    neighbours.positions += static_cast<std::size_t>(rows) + NeighbourOrder::max_reach;
  }
  for (const auto [key, row] : order) {
    Last& strip = last[strips ? strips->label[row] : 0];
    strip = {strip.position + (key == strip.key ? 0 : 1), key};
    neighbours.position[row] = strip.position;
  }
  return neighbours;
}

std::array<ByReach, 2> neighbour_z_scores(const Buffer<KeyedRow>& order, const Groups* strips,
                                          const double* first, const double* second,
                                          const Counts& counts) {
  // The four lanes hold both values, and then their squares.
  static constexpr std::size_t remembered = 2 * NeighbourOrder::max_reach;
  // NOLINTBEGIN(*-avoid-c-arrays): std::array drops the vector type's alignment
  struct alignas(32) Strip {
    /// The total of the rows before each of the latest positions, at position % remembered.
    f64x4 before[remembered]{};
    f64x4 total{};
    double key = std::numeric_limits<double>::lowest();
    std::size_t position = 0;
  };
  std::vector<Strip> by_strip(strips != nullptr ? strips->count() : 1);
  const std::uint32_t* label = strips != nullptr ? strips->label.data() : nullptr;
  return counts.with([&](const auto& count) {
    return vectorised([=, all = by_strip.data(), rows = order.data(), n = order.size()] {
      f64x4 pairs[reaches.size()]{};
      // NOLINTEND(*-avoid-c-arrays)
      f64x4 own{};
      f64x4 among_copies{};
      for (std::size_t i = 0; i < n; ++i) {
        const std::size_t row = rows[i].row;
        Strip& strip = all[label != nullptr ? label[row] : 0];
        const f64x4 total = strip.total;
        const std::size_t position = strip.position + (rows[i].key == strip.key ? 0 : 1);
        if (position != strip.position) strip.before[position % remembered] = total;
        strip.key = rows[i].key;
        strip.position = position;
        const f64x4 plain{first[row], second[row], first[row], second[row]};
        const f64x4 values = plain * f64x4{1, 1, first[row], second[row]};
        const f64x4 counted = values * count(row);
        BNPCI_UNROLL
        for (std::size_t window = 0; window < reaches.size(); ++window)
          pairs[window] +=
              counted * (total - strip.before[(position - reaches[window]) % remembered]);
        strip.total = total + counted;
        own += counted * values;
        if (count(row) > 1) among_copies += counted * values * ((count(row) - 1) / 2);
      }
      std::array<ByReach, 2> deviations{};
      for (std::size_t window = 0; window < reaches.size(); ++window) {
        const f64x4 others = pairs[window] + among_copies;
        for (std::size_t k = 0; k < 2; ++k) {
          // The addition outweighs rounding where no row has a neighbour.
          deviations[k][window] = others[k] / std::sqrt(others[2 + k] + 1e-6 * own[2 + k] + 1e-300);
        }
      }
      return deviations;
    });
  });
}

double subtract_window_means(const NeighbourOrder& neighbours, std::size_t reach, float* values,
                             std::size_t stride, const Counts& counts) {
  const Buffer<double> sums =
      sums_by_position(neighbours, [=](std::size_t i) { return counts[i] * values[i * stride]; });
  const Buffer<double> rows =
      sums_by_position(neighbours, [=](std::size_t i) { return counts[i]; });
  double leverage = 0;
  for (std::size_t i = 0; i < neighbours.position.size(); ++i) {
    double sum = 0;
    double count = 0;
    for (std::size_t position = neighbours.position[i] - reach;
         position <= neighbours.position[i] + reach; ++position) {
      sum += sums[position];
      count += rows[position];
    }
    values[i * stride] = static_cast<float>(values[i * stride] - sum / count);
    leverage += counts[i] / count;
  }
  // Windows that overlap are no projection: they also leave what is left more correlated.
  return reach == 0 ? leverage : 1.5 * leverage;
}

}  // namespace bnpci::detail
