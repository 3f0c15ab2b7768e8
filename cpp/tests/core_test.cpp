// The core's fast parts, each against a plain way to do the same.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <random>
#include <set>
#include <vector>

#include "adaptive/feature_writer.hpp"
#include "adaptive/products.hpp"
#include "check.hpp"
#include "special.hpp"
#include "values.hpp"
#include "z_cells.hpp"

namespace {

using namespace bnpci::detail;

bnpci::Options with_threads(int threads) {
  bnpci::Options options;
  options.threads = threads;
  return options;
}

void sorting() {
  const bnpci::Options options = with_threads(3);
  Context context(options);
  std::mt19937 random(0);
  std::normal_distribution<double> noise;
  for (const std::size_t n : {1U, 25U, 3000U, 140000U}) {
    for (std::size_t kind = 0; kind < 4; ++kind) {
      std::vector<double> values(n);
      for (double& value : values) {
        const double v = noise(random);
        value = std::array{v, std::round(v), 1 / v, std::exp(50 * v)}[kind];
      }
      const Buffer<KeyedRow> sorted = sorted_rows(values, context);
      std::vector<double> found;
      std::vector<bool> seen(n);
      for (const KeyedRow& row : sorted) {
        found.push_back(values[row.row]);
        seen[row.row] = true;
      }
      expect(std::is_sorted(found.begin(), found.end()), "rows are in order");
      expect(std::find(seen.begin(), seen.end(), false) == seen.end(), "no row is lost");
    }
  }
}

void arena() {
  Arena arena;
  std::mt19937 random(0);
  std::map<char*, std::size_t> live;
  std::set<std::uintptr_t> pages;
  for (int step = 0; step < 5000; ++step) {
    if (live.size() == 8) {
      const auto victim = std::next(live.begin(), static_cast<int>(random() % 8));
      arena.deallocate(victim->first, victim->second);
      live.erase(victim);
    }
    const std::size_t bytes = Arena::least_bytes + random() % Arena::least_bytes;
    const auto [entry, is_new] = live.emplace(static_cast<char*>(arena.allocate(bytes)), bytes);
    entry->first[0] = entry->first[bytes - 1] = 1;
    expect(is_new, "a new address");
    const char* end = nullptr;
    for (const auto& [start, size] : live) {
      expect(!std::less<const char*>()(start, end), "arrays do not overlap");
      end = start + size;
    }
    pages.insert(reinterpret_cast<std::uintptr_t>(entry->first) / Arena::least_bytes);
  }
  expect(pages.size() < 40, "freed memory is used again");
}

void cells() {
  constexpr std::size_t axes = 3;
  constexpr int depth = 5;
  ZCells numbered(axes, depth);
  using Splits = std::array<std::vector<std::size_t>, axes>;
  std::map<Splits, std::size_t> names;
  std::mt19937 random(0);
  for (int walk = 0; walk < 5000; ++walk) {
    ZCells::Cell cell;
    Splits splits;
    for (int level = 0; level < depth; ++level) {
      const std::size_t axis = random() % axes;
      expect(numbered.splits(cell, axis) == static_cast<int>(splits[axis].size()),
             "earlier splits");
      cell = numbered.child(cell, axis, splits[axis].emplace_back(random() % 2));
      const auto [entry, is_new] = names.emplace(splits, names.size());
      expect(numbered.find(cell).has_value() != is_new, "one number for a cell, however reached");
      if (is_new) numbered.keep(cell, {0, entry->second});
      expect(numbered.find(cell).value_or(CellValue{}).rows == entry->second, "the value kept");
    }
  }
}

/// Of seven features, one is left unset and one repeats another.
Features random_features(std::size_t n, std::mt19937& random, Context& context) {
  Features features;
  FeatureWriter writer(features, n);
  writer.grow(7);
  std::normal_distribution<double> noise;
  Buffer<double> values = zeros<double>(n);
  for (const std::size_t k : {0U, 1U, 2U, 4U, 5U, 6U}) {
    for (double& value : values) value += k == 2 ? 0 : noise(random);
    writer.set(k, values, dot(values.data(), values.data(), n));
  }
  writer.finish_uncorrelated(context);
  return features;
}

void features() {
  const bnpci::Options options = with_threads(2);
  Context context(options);
  std::mt19937 random(0);
  constexpr std::size_t n = 70001;
  const Features x = random_features(n, random, context);
  expect(x.count == 5, "unset and repeated features are dropped");
  for (std::size_t a = 0; a < 2 * block_width; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const double mean =
          sum_of(n, [&](std::size_t i) { return double{x.at(i, a)} * x.at(i, b); }) / n;
      expect(std::abs(mean - (a == b && a < x.count ? 1 : 0)) < 1e-5, "orthonormal features");
    }
  }
}

void atoms() {
  const bnpci::Options options;
  Context context(options);
  std::mt19937 random(0);
  constexpr std::size_t n = 3000;
  const Features x = random_features(n, random, context);
  const Features y = random_features(n, random, context);
  std::array<std::vector<std::uint32_t>, 2> codes;
  for (auto& axis : codes) std::generate_n(std::back_inserter(axis), n, std::ref(random));
  const Atoms atoms(x, 2, y, 1, {codes[0].data(), codes[1].data()}, 3);

  // The cell whose codes begin with 1 on the first axis and with 01 on the second.
  const auto inside = [](std::uint32_t a, std::uint32_t b) {
    return a >> 31U == 1 && b >> 30U == 1;
  };
  std::vector<std::uint32_t> listed;
  for (const std::uint32_t atom : atoms.occupied()) {
    if (inside(atoms.codes(0)(atom), atoms.codes(1)(atom))) listed.push_back(atom);
  }
  std::size_t rows = 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < n; ++i) {
    if (!inside(codes[0][i], codes[1][i])) continue;
    const double product = double{x.at(i, 4)} * y.at(i, 2);
    ++rows;
    sum += product;
    squares += product * product;
  }
  const BlockSums sums = atoms.sum(1, 0, listed.data(), listed.size());
  expect(rows > 0 && atoms.rows(listed.data(), listed.size()) == rows, "a cell's rows");
  expect(std::abs(sums.fg[0][2] - sum) + std::abs(sums.ffgg[0][2] - squares) < 1e-9, "its sums");
}

void logarithm() {
  for (int step = -70000; step <= 70000; ++step) {
    const double value = std::exp(step / 100.0);
    expect(std::abs(vector_log(value) - std::log(value)) < 3e-13, "the logarithm");
  }
}

}  // namespace

int main(int argc, char** argv) {
  return run_named_test(argc, argv,
                        {{"sorting", sorting},
                         {"arena", arena},
                         {"cells", cells},
                         {"features", features},
                         {"atoms", atoms},
                         {"logarithm", logarithm}});
}
