// The kernels of tile.cpp, for each instruction set.
// NOLINTBEGIN(*-avoid-c-arrays)

inline void combine_columns(const float* in, std::size_t depth, const float* weights,
                            std::size_t count, std::size_t size, float* out) {
  for (std::size_t i = 0; i < size; i += lane_count)
    matrix_product<Tile::stride>(count, depth, weights, depth, 1, in + i, out + i);
}

/// Adds the products of four columns with four others to `partial`, which has `partial_sums` sums
/// for each. Row i goes to sum i % partial_sums, whatever a register holds.
BNPCI_INLINE void add_block_of_products(const float* left, const float* right, std::size_t size,
                                        const double* weights, double* partial) {
  constexpr std::size_t doubles = sizeof(Doubles) / sizeof(double);
  constexpr std::size_t together = doubles == partial_sums ? 4 : 2;  // as the registers allow
  for (std::size_t lane = 0; lane < partial_sums; lane += doubles) {
    for (std::size_t first = 0; first < 4; first += together) {
      double* held = partial + 4 * first * partial_sums + lane;
      Doubles sums[4 * together];
      BNPCI_UNROLL
      for (std::size_t k = 0; k < 4 * together; ++k) sums[k] = load(held + k * partial_sums);
      for (std::size_t i = lane; i < size; i += partial_sums) {
        Doubles weighted[together];
        BNPCI_UNROLL
        for (std::size_t a = 0; a < together; ++a)
          weighted[a] = multiply(load(weights + i), widen(left + (first + a) * Tile::stride + i));
        BNPCI_UNROLL
        for (std::size_t b = 0; b < 4; ++b) {
          const Doubles other = widen(right + b * Tile::stride + i);
          BNPCI_UNROLL
          for (std::size_t a = 0; a < together; ++a)
            sums[4 * a + b] = add(sums[4 * a + b], multiply(weighted[a], other));
        }
      }
      BNPCI_UNROLL
      for (std::size_t k = 0; k < 4 * together; ++k) store(sums[k], held + k * partial_sums);
    }
  }
}

/// The blocks on and below the diagonal, row by row.
inline void add_products(const float* tile, std::size_t columns, std::size_t size,
                         const double* weights, double* partial) {
  for (std::size_t a = 0; a < columns; a += 4) {
    for (std::size_t b = 0; b <= a; b += 4, partial += 16 * partial_sums)
      add_block_of_products(tile + a * Tile::stride, tile + b * Tile::stride, size, weights,
                            partial);
  }
}

// NOLINTEND(*-avoid-c-arrays)
