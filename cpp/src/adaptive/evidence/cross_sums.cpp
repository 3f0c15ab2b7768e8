#include "adaptive/evidence/cross_sums.hpp"

#include <array>

#include "math/cholesky.hpp"

namespace bnpci::detail {
namespace {

BNPCI_INLINE void add_row(const float* a, const float* b, double count, BlockSums& sums) {
  const f64x4 f{a[0], a[1], a[2], a[3]};
  const f64x4 g{b[0], b[1], b[2], b[3]};
  sums.f += f * count;
  sums.g += g * count;
  sums.ff += f * f * count;
  sums.gg += g * g * count;
  BNPCI_UNROLL
  for (std::size_t k = 0; k < block_width; ++k) {
    const f64x4 product = g * f[k];
    sums.fg[k] += product * count;
    sums.ffgg[k] += product * product * count;
  }
}

BNPCI_INLINE void add_sums(const BlockSums& more, BlockSums& sums) {
  sums.f += more.f;
  sums.g += more.g;
  sums.ff += more.ff;
  sums.gg += more.gg;
  BNPCI_UNROLL
  for (std::size_t k = 0; k < block_width; ++k) {
    sums.fg[k] += more.fg[k];
    sums.ffgg[k] += more.ffgg[k];
  }
}

/// Calls add(i, sums) for i < n, on a copy of `total` that can stay in registers.
template <class Add>
void accumulate(std::size_t n, BlockSums& total, const Add& add) {
  vectorised([=, &total] {
    BlockSums sums = total;
    for (std::size_t i = 0; i < n; ++i) add(i, sums);
    total = sums;
  });
}

}  // namespace

BlockSums sum_rows(const float* f, const float* g, const std::uint32_t* rows, std::size_t n,
                   const Counts& counts) {
  BlockSums total;
  for_tiles(n, [&](std::size_t begin, std::size_t size) {
    counts.with([&](const auto& count) {
      accumulate(size, total, [=](std::size_t i, BlockSums& sums) {
        const std::size_t row = rows ? rows[begin + i] : begin + i;
        add_row(f + row * block_width, g + row * block_width, count(row), sums);
      });
    });
  });
  return total;
}

std::vector<BlockSums> sum_all(const Features& x, const Features& y, const Counts& counts) {
  if (x.sparse() || y.sparse()) return sum_sparse(x, y, counts);
  const std::size_t across = y.block_count();
  std::vector<BlockSums> sums(x.block_count() * across);
  for_tasks(sums.size(), counts.rows() * sums.size(), [&](std::size_t pair) {
    sums[pair] = sum_rows(x.blocks[pair / across].data(), y.blocks[pair % across].data(), nullptr,
                          counts.rows(), counts);
  });
  return sums;
}

bool Atoms::are_worthwhile(std::size_t n, std::size_t axes, int depth, std::size_t block_pairs) {
  constexpr std::size_t most_bits = 14;  // 6 MB of sums
  const std::size_t bits = axes * static_cast<std::size_t>(depth);
  return bits > 0 && bits <= most_bits && (std::size_t{4} << bits) <= n &&
         block_pairs << bits <= std::size_t{1} << most_bits;
}

Atoms::Atoms(const Features& x, std::size_t blocks_x, const Features& y, std::size_t blocks_y,
             const std::vector<const std::uint32_t*>& codes, int depth, const Counts& counts)
    : depth_(static_cast<unsigned>(depth)),
      blocks_y_(blocks_y),
      rows_(std::size_t{1} << (depth_ * codes.size())),
      sums_(blocks_x * blocks_y * rows_.size()) {
  std::array<std::uint32_t, tile_rows> storage;  // NOLINT(*-member-init): filled for each tile
  std::uint32_t* atom = storage.data();
  for_tiles(x.blocks[0].size() / block_width, [&](std::size_t begin, std::size_t size) {
    std::fill_n(atom, size, 0U);
    for (auto axis = codes.rbegin(); axis != codes.rend(); ++axis) {
      for_rows(size, [atom, code = *axis + begin, bits = depth_](std::size_t i) {
        atom[i] = atom[i] << bits | code[i] >> (32 - bits);
      });
    }
    const auto atom_at = [=](std::size_t i) { return atom[i]; };
    load_ahead(size, atom_at, [=, rows = rows_.data()](std::size_t i, auto at) {
      rows[at] += counts.whole(begin + i);
    });
    for (std::size_t pair = 0; pair < blocks_x * blocks_y; ++pair) {
      const float* f = &x.blocks[pair / blocks_y][begin * block_width];
      const float* g = &y.blocks[pair % blocks_y][begin * block_width];
      BlockSums* sums = &sums_[pair * rows_.size()];
      counts.with([&](const auto& count) {
        load_ahead(size, atom_at, [=](std::size_t i, auto at) {
          add_row(f + i * block_width, g + i * block_width, count(begin + i), sums[at]);
        });
      });
    }
  });
}

Buffer<std::uint32_t> Atoms::occupied() const {
  Buffer<std::uint32_t> atoms;
  atoms.reserve(rows_.size());
  for (std::uint32_t atom = 0; atom < rows_.size(); ++atom) {
    if (rows_[atom] > 0) atoms.push_back(atom);
  }
  return atoms;
}

std::size_t Atoms::rows(const std::uint32_t* atoms, std::size_t n) const {
  std::size_t total = 0;
  for (std::size_t i = 0; i < n; ++i) total += rows_[atoms[i]];
  return total;
}

BlockSums Atoms::sum(std::size_t a, std::size_t b, const std::uint32_t* atoms,
                     std::size_t n) const {
  const BlockSums* by_atom = &sums_[(a * blocks_y_ + b) * rows_.size()];
  BlockSums total;
  accumulate(n, total, [=](std::size_t i, BlockSums& sums) { add_sums(by_atom[atoms[i]], sums); });
  return total;
}

}  // namespace bnpci::detail
