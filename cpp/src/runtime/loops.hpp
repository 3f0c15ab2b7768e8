// Loops over rows, in forms that compilers vectorise. Long ones can be cancelled.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "runtime/cpu.hpp"
#include "runtime/tasks.hpp"

namespace bnpci::detail {

/// Rows that take a few milliseconds, and rows that fit the fastest cache.
inline constexpr std::size_t span_rows = std::size_t{1} << 20U;
inline constexpr std::size_t tile_rows = 1024;

/// Lets the call be cancelled now and then, in a loop over rows of another form.
inline void check_at(std::size_t row) {
  if (row % span_rows == span_rows - 1) check_cancelled();
}

/// Runs work(begin, end) over the rows in order, and lets the call be cancelled in between.
template <class Work>
BNPCI_INLINE void for_spans(std::size_t n, const Work& work) {
  for (std::size_t begin = 0; begin < n; begin += span_rows) {
    if (n >= large_rows) check_cancelled();
    work(begin, std::min(begin + span_rows, n));
  }
}

/// Runs work(begin, size) over tiles in order, so that several passes read memory only once.
template <class Work>
void for_tiles(std::size_t n, const Work& work) {
  for_spans(n, [&](std::size_t first, std::size_t end) {
    for (std::size_t begin = first; begin < end; begin += tile_rows) {
      work(begin, std::min(tile_rows, end - begin));
    }
  });
}

/// Sum of term(i) for i < n, in eight lanes so that the compiler may use vector instructions.
template <class Term>
double sum_of(std::size_t n, const Term& term) {
  double total = 0;
  for_spans(n, [&](std::size_t begin, std::size_t end) {
    total += vectorised([=] {
      std::array<double, 8> lanes{};
      const std::size_t blocks = (end - begin) / lanes.size();
      for (std::size_t block = 0; block < blocks; ++block) {
        for (std::size_t k = 0; k < lanes.size(); ++k) {
          lanes[k] += term(begin + block * lanes.size() + k);
        }
      }
      double sum = 0;
      for (std::size_t i = begin + blocks * lanes.size(); i < end; ++i) sum += term(i);
      for (const double lane : lanes) sum += lane;
      return sum;
    });
  });
  return total;
}

template <class Body>
void for_rows(std::size_t n, const Body& body) {
  for_spans(n, [&](std::size_t begin, std::size_t end) {
    vectorised([=] {
      for (std::size_t i = begin; i < end; ++i) body(i);
    });
  });
}

/// Calls use(i, load(i)) for i < n, loading four ahead. It is for loops that store to addresses
/// found from the data: many processors, virtual ones above all, hold each load back until all
/// earlier stores have their addresses.
template <class Load, class Use>
void load_ahead(std::size_t n, const Load& load, const Use& use) {
  for_spans(n, [&](std::size_t begin, std::size_t end) {
    vectorised([=] {
      std::size_t i = begin;
      for (; i + 4 <= end; i += 4) {
        const auto a = load(i);
        const auto b = load(i + 1);
        const auto c = load(i + 2);
        const auto d = load(i + 3);
        use(i, a);
        use(i + 1, b);
        use(i + 2, c);
        use(i + 3, d);
      }
      for (; i < end; ++i) use(i, load(i));
    });
  });
}

template <class A, class B>
double dot(const A* a, const B* b, std::size_t n) {
  return sum_of(n, [=](std::size_t i) { return double{a[i]} * b[i]; });
}

inline double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return dot(a.data(), b.data(), a.size());
}

/// The least and the greatest of value(i) for i < n, which must not be 0.
template <class Value>
auto extremes_of(std::size_t n, const Value& value) {
  if (n >= large_rows) check_cancelled();
  return vectorised([=] {
    std::array<decltype(value(0)), 8> low{};
    low.fill(value(0));
    auto high = low;
    std::size_t i = 0;
    for (; i + low.size() <= n; i += low.size()) {
      for (std::size_t k = 0; k < low.size(); ++k) {
        low[k] = value(i + k) < low[k] ? value(i + k) : low[k];
        high[k] = value(i + k) > high[k] ? value(i + k) : high[k];
      }
    }
    std::pair range(*std::min_element(low.begin(), low.end()),
                    *std::max_element(high.begin(), high.end()));
    for (; i < n; ++i) range = {std::min(range.first, value(i)), std::max(range.second, value(i))};
    return range;
  });
}

template <class T>
std::pair<T, T> extremes(const T* values, std::size_t n) {
  return extremes_of(n, [=](std::size_t i) { return values[i]; });
}

}  // namespace bnpci::detail
