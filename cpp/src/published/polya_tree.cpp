#include "published/polya_tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#include "math/special.hpp"
#include "runtime/cpu.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t few_rows = 14;
constexpr std::size_t most_heights = 32;
/// A gap with fewer rows than this on each side of it, within its cell, is small.
constexpr std::size_t reach = 16;
constexpr std::size_t lanes = 32;
constexpr std::size_t block = 8 * lanes;

std::uint32_t differing_bits(const MarginRow& a, const MarginRow& b) { return a.key ^ b.key; }

std::uint32_t differing_bits(const JointRow& a, const JointRow& b) {
  const auto both = static_cast<std::uint64_t>(a.key) ^ static_cast<std::uint64_t>(b.key);
  return static_cast<std::uint32_t>(both | both >> 32U);
}

template <class Row>
unsigned gap_height(const Row& a, const Row& b) {
  return highest_bit(2 * differing_bits(a, b) + 1);
}

/// `gap_height` from the exponent of a float, for which there are vector instructions.
template <class Row>
void measure_heights(const Row* __restrict rows, std::size_t gaps,
                     std::int8_t* __restrict heights) {
  for (std::size_t i = 0; i < gaps; ++i) {
    const std::uint32_t bits = differing_bits(rows[i], rows[i + 1]);
    // With its second bit cleared the value cannot round up, and adding 1/2 makes 0 work.
    const float value = static_cast<float>(static_cast<std::int32_t>(bits & ~(bits >> 1U))) + 0.5F;
    heights[i] = static_cast<std::int8_t>((bit_cast<std::uint32_t>(value) >> 23U) - 126);
  }
}

/// For `lanes` gaps: 16 times the rows on the left within its cell, plus those on the right, each
/// less one and at most 15. Of equal gaps the earlier counts as higher.
void measure_sides(const std::int8_t* heights, std::uint8_t* sides, std::uint8_t* is_large) {
#if BNPCI_VECTOR_TYPES
  using Bytes = signed char __attribute__((vector_size(lanes)));
  using Counts = unsigned char __attribute__((vector_size(lanes)));
  Bytes own;
  Bytes before;
  Bytes after;
  std::memcpy(&own, heights, lanes);
  Bytes left_open = own >= 0;  // a comparison gives -1 where it holds
  Bytes right_shut{};
  Bytes left{};
  Bytes right = left + static_cast<signed char>(reach - 1);
  BNPCI_UNROLL
  for (std::size_t step = 1; step < reach; ++step) {
    std::memcpy(&before, heights - step, lanes);
    std::memcpy(&after, heights + step, lanes);
    left_open &= own > before;
    right_shut |= after > own;
    left -= left_open;
    right += right_shut;
  }
  const Counts both =
      __builtin_convertvector(left, Counts) << 4U | __builtin_convertvector(right, Counts);
  const Bytes large = -(left_open | ~right_shut);
  std::memcpy(sides, &both, lanes);
  std::memcpy(is_large, &large, lanes);
#else
  for (std::size_t i = 0; i < lanes; ++i) {
    const std::int8_t* own = heights + i;
    std::size_t left = 0;
    std::size_t right = 0;
    while (left + 1 < reach && *(own - left - 1) < *own) ++left;
    while (right + 1 < reach && *(own + right + 1) <= *own) ++right;
    sides[i] = static_cast<std::uint8_t>(left * reach + right);
    is_large[i] = std::max(left, right) + 1 == reach ? 1 : 0;
  }
#endif
}

template <class Work, std::size_t... I>
void for_each_index_below(std::size_t n, const Work& work, std::index_sequence<I...> /*all*/) {
  (void)((I < n && (work(std::integral_constant<std::size_t, I>()), true)) && ...);
}

}  // namespace

PolyaTree::PolyaTree(unsigned variables, int depth, double c, std::size_t n)
    : heights_(static_cast<std::size_t>(depth) + 2),
      // This size balances the cost of the table against that of the cells beyond it.
      tabulated_(std::min<std::size_t>(2 * (reach + static_cast<std::size_t>(std::sqrt(n))), 4096)),
      above_(tabulated_ * heights_),
      pair_terms_(few_rows * most_heights),
      join_terms_(heights_ * reach * reach) {
  for (int level = depth; level >= 0; --level) {
    weight_.push_back(c * level * level);
    children_weight_.push_back(c * (level + 1) * (level + 1) * (1U << variables));
  }
  const std::size_t root = heights_ - 2;
  std::vector<double> term(root + 1);
  for (std::size_t count = 2; count < tabulated_; ++count) {
    const auto earlier = static_cast<double>(count - 1);
    for (std::size_t height = root + 1; height-- > 0;) {
      const double as_child = height == root ? 1 : 1 + earlier / weight_[height];
      const double as_parent = height == 0 ? 1 : 1 + earlier / children_weight_[height];
      term[height] += std::log(as_child / as_parent);
      above_[count * heights_ + height] = above(count, height + 1) + term[height];
    }
  }
  for (std::size_t h = 0; h <= root; ++h) {
    for (std::size_t apart = 1; apart < few_rows; ++apart) {
      pair_terms_[apart * most_heights + h] =
          above(apart + 1, h) - 2 * above(apart, h) + above(apart - 1, h);
    }
    for (std::size_t left = 1; left < reach; ++left) {
      for (std::size_t right = 1; right < reach; ++right) {
        join_terms_[(h * reach + left - 1) * reach + right - 1] =
            above(left + right, h) - above(left, h) - above(right, h);
      }
    }
  }
}

double PolyaTree::chain(std::size_t count, std::size_t low, std::size_t high) const {
  if (count < tabulated_) return above(count, low) - above(count, high);
  const auto n = static_cast<double>(count);
  double sum = 0;
  for (std::size_t height = low; height < high; ++height) {
    if (height + 2 < heights_) sum += log_rising_ratio(weight_[height], n);
    if (height > 0) sum -= log_rising_ratio(children_weight_[height], n);
  }
  return sum;
}

/// A stack pass over the gaps that are not small, about one in sixteen.
class PolyaTree::LargeCells {
 public:
  explicit LargeCells(const PolyaTree& tree)  // NOLINT(*-member-init): only the stack's live part
      : tree_(tree), last_{0, tree.heights_ - 1} {
    open_[0] = last_;
  }

  void add_gap(std::size_t position, std::size_t height) {
    // The small gaps since the last large one counted their cell's ancestors too.
    sum_ -= tree_.above(position - last_.position, std::min(height, last_.height));
    std::size_t start = last_.position;
    for (; open_[top_].height < height; --top_) {
      start = open_[top_].position;
      sum_ += tree_.chain(position - start, open_[top_].height,
                          std::min(height, open_[top_ - 1].height));
    }
    if (open_[top_].height > height) open_[++top_] = {start, height};
    last_ = {position, height};
  }

  /// Passes over further large gaps of the last one's height that follow it at once.
  void repeat_gap(std::size_t times) { last_.position += times; }

  [[nodiscard]] double sum() const { return sum_; }

 private:
  struct Mark {
    std::size_t position;
    std::size_t height;
  };

  const PolyaTree& tree_;
  Mark last_;
  std::array<Mark, most_heights + 1> open_;  // cells, by their first row
  std::size_t top_ = 0;
  double sum_ = 0;
};

/// A cell of m rows holds m - k pairs of rows that are k apart, so its term is a sum over those
/// pairs of second differences in the count. For few rows this is quickest: it is unrolled.
template <class Row>
double PolyaTree::sum_over_pairs(const Row* rows, std::size_t n) const {
  const double* terms = pair_terms_.data();
  double total = 0;
  const auto add_row = [&](auto earlier) {
    const Row* last = rows + earlier + 1;
    double sum = 0;
    for (std::size_t apart = 1; apart <= earlier + 1; ++apart) {
      sum += terms[apart * most_heights + gap_height(*last, *(last - apart))];
    }
    total += sum;
  };
  for_each_index_below(n - 1, add_row, std::make_index_sequence<few_rows - 1>());
  return total;
}

/// Each gap joins the rows on its two sides. Small gaps are measured many at a time, with no
/// branch, and cost one look-up each.
template <class Row>
double PolyaTree::sum_over_gaps(const Row* rows, std::size_t n) const {
  // NOLINTBEGIN(*-member-init): filled for each block
  std::array<std::int8_t, block + 2 * reach + lanes> padded;
  std::array<std::uint8_t, block> sides;
  std::array<std::uint8_t, block> is_large;
  // NOLINTEND(*-member-init)
  const auto outside = static_cast<std::int8_t>(heights_ - 1);
  std::int8_t* heights = padded.data() + reach;
  std::fill_n(padded.data(), reach, outside);
  const double* terms = join_terms_.data();
  LargeCells large(*this);
  std::array<double, 4> sums{};
  for (std::size_t first = 0; first < n - 1; first += block) {
    if (first > 0 && first + block + reach < n &&
        rows[first - reach].key == rows[first + block + reach].key) {
      large.repeat_gap(block);  // deep within a tie
      continue;
    }
    if (first > 0) std::copy_n(heights + block - reach, reach, padded.data());
    const std::size_t known = std::min(n - 1 - first, block + reach);
    measure_heights(rows + first, known, heights);
    std::fill_n(heights + known, lanes, outside);
    if (known < block) std::fill_n(heights + known + lanes, reach, outside);

    const std::size_t gaps = std::min(known, block);
    for (std::size_t i = 0; i < gaps; i += lanes) {
      measure_sides(heights + i, &sides[i], &is_large[i]);
    }
    // The look-up gives 0 for a large gap, and for the padding up to a multiple of four.
    for (std::size_t i = 0; i < gaps; i += sums.size()) {
      for (std::size_t k = 0; k < sums.size(); ++k) {
        sums[k] += terms[static_cast<std::uint8_t>(heights[i + k]) * reach * reach + sides[i + k]];
      }
    }
    for (std::size_t start = 0; start < gaps; start += 64) {
      std::uint64_t mask = pack_flags(&is_large[start], std::min<std::size_t>(gaps - start, 64));
      for (; mask != 0; mask &= mask - 1) {
        const std::size_t i = start + lowest_bit(mask);
        large.add_gap(first + i + 1, static_cast<std::uint8_t>(heights[i]));
        if (heights[i] > 0) continue;
        // Within a long tie every gap is large, up to the last few.
        const std::uint64_t rest = mask & (mask + (mask & (0 - mask)));
        large.repeat_gap(highest_bit(mask ^ rest) - lowest_bit(mask));
        mask = rest | (mask & (0 - mask));
      }
    }
  }
  large.add_gap(n, heights_ - 1);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]) + large.sum();
}

double PolyaTree::log_likelihood(const MarginRow* rows, std::size_t n) const {
  if (n <= few_rows) return vectorised([=] { return sum_over_pairs(rows, n); });
  return vectorised([=] { return sum_over_gaps(rows, n); });
}

double PolyaTree::log_likelihood(const JointRow* rows, std::size_t n) const {
  if (n <= few_rows) return vectorised([=] { return sum_over_pairs(rows, n); });
  return vectorised([=] { return sum_over_gaps(rows, n); });
}

template <class Row>
double PolyaTree::sum_over_cells(const Row* rows, std::size_t n, std::size_t high,
                                 const Counts& counts) const {
  if (n >= large_rows) check_cancelled();
  const unsigned low = gap_height(rows[0], rows[n - 1]);
  std::size_t count = 0;
  double sum = 0;
  for (std::size_t i = 0, begin = 0; i < n; ++i) {
    count += counts.whole(rows[i].z);
    if (low == 0 || (i + 1 < n && gap_height(rows[i], rows[i + 1]) < low)) continue;
    sum += sum_over_cells(rows + begin, i + 1 - begin, low, counts);
    begin = i + 1;
  }
  return sum + chain(count, low, high);
}

double PolyaTree::log_likelihood(const MarginRow* rows, std::size_t n, const Counts& counts) const {
  return sum_over_cells(rows, n, heights_ - 1, counts);
}

double PolyaTree::log_likelihood(const JointRow* rows, std::size_t n, const Counts& counts) const {
  return sum_over_cells(rows, n, heights_ - 1, counts);
}

}  // namespace bnpci::detail
