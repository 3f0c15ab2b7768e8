// See lanes.hpp. Arrays here are plain, since std::array drops a vector type's alignment.
// NOLINTBEGIN(*-avoid-c-arrays, *-member-init)

inline constexpr std::size_t floats_per_register = sizeof(Floats) / sizeof(float);
inline constexpr std::size_t registers = lane_count / floats_per_register;

struct Lanes {
  BNPCI_INLINE static Lanes at(const float* from) {
    Lanes lanes;
    BNPCI_UNROLL
    for (std::size_t i = 0; i < registers; ++i)
      lanes.part[i] = load(from + i * floats_per_register);
    return lanes;
  }
  BNPCI_INLINE static Lanes all(float value) {
    Lanes lanes;
    BNPCI_UNROLL
    for (Floats& each : lanes.part) each = repeat(value);
    return lanes;
  }
  BNPCI_INLINE void write(float* to) const {
    BNPCI_UNROLL
    for (std::size_t i = 0; i < registers; ++i) store(part[i], to + i * floats_per_register);
  }

  Floats part[registers];
};

#define BNPCI_LANE_BY_LANE(name, operation)                                                  \
  BNPCI_INLINE Lanes name(const Lanes& a, const Lanes& b) {                                  \
    Lanes c;                                                                                 \
    BNPCI_UNROLL                                                                             \
    for (std::size_t i = 0; i < registers; ++i) c.part[i] = operation(a.part[i], b.part[i]); \
    return c;                                                                                \
  }                                                                                          \
  BNPCI_INLINE Lanes name(const Lanes& a, float b) { return name(a, Lanes::all(b)); }        \
  BNPCI_INLINE Lanes name(float a, const Lanes& b) { return name(Lanes::all(a), b); }
BNPCI_LANE_BY_LANE(operator+, add)
BNPCI_LANE_BY_LANE(operator-, subtract)
BNPCI_LANE_BY_LANE(operator*, multiply)
BNPCI_LANE_BY_LANE(operator/, divide)
BNPCI_LANE_BY_LANE(lower, lower)
BNPCI_LANE_BY_LANE(higher, higher)
#undef BNPCI_LANE_BY_LANE

BNPCI_INLINE void operator+=(Lanes& a, const Lanes& b) { a = a + b; }

BNPCI_INLINE Lanes clamp(const Lanes& a, float low, float high) {
  return lower(higher(a, low), high);
}

BNPCI_INLINE Lanes rough_inverse_root(const Lanes& a) {
  Lanes root;
  BNPCI_UNROLL
  for (std::size_t i = 0; i < registers; ++i) root.part[i] = rough_inverse_root(a.part[i]);
  return root;
}

/// The even lanes of a and then of b, and likewise the odd ones.
BNPCI_INLINE void deal(const Lanes& a, const Lanes& b, Lanes& even, Lanes& odd) {
  BNPCI_UNROLL
  for (std::size_t i = 0; i < registers; ++i) {
    const Floats first = (2 * i < registers ? a : b).part[2 * i % registers];
    const Floats second = (2 * i + 1 < registers ? a : b).part[(2 * i + 1) % registers];
    even.part[i] = evens(first, second);
    odd.part[i] = odds(first, second);
  }
}

/// Lane i is the sum of rows[i], for sixteen rows, which are overwritten.
BNPCI_INLINE Lanes sum_of_each(Lanes* rows) {
  BNPCI_UNROLL
  for (std::size_t round = 1; round <= 4; ++round) {
    BNPCI_UNROLL
    for (std::size_t i = 0; i < lane_count >> round; ++i) {
      Lanes even;
      Lanes odd;
      deal(rows[2 * i], rows[2 * i + 1], even, odd);
      rows[i] = even + odd;
    }
  }
  return rows[0];
}

/// Of a square of sixteen rows.
BNPCI_INLINE void transpose(const float* from, float* to) {
  Lanes rows[2][lane_count];
  BNPCI_UNROLL
  for (std::size_t i = 0; i < lane_count; ++i) rows[0][i] = Lanes::at(from + i * lane_count);
  BNPCI_UNROLL
  for (std::size_t round = 0; round < 4; ++round) {
    const Lanes* in = rows[round % 2];
    Lanes* out = rows[1 - round % 2];
    BNPCI_UNROLL
    for (std::size_t i = 0; i < lane_count / 2; ++i)
      deal(in[2 * i], in[2 * i + 1], out[i], out[i + lane_count / 2]);
  }
  BNPCI_UNROLL
  for (std::size_t i = 0; i < lane_count; ++i) rows[0][i].write(to + i * lane_count);
}

/// `Rows` rows of `matrix_product`, whose sums stay in registers.
template <std::size_t Stride, std::size_t Rows>
BNPCI_INLINE void rows_of_product(std::size_t depth, const float* a, std::size_t by_row,
                                  std::size_t by_depth, const float* b, float* out) {
  Lanes sums[Rows];
  BNPCI_UNROLL
  for (Lanes& sum : sums) sum = Lanes::all(0);
  for (std::size_t k = 0; k < depth; ++k) {
    const Lanes row = Lanes::at(b + k * Stride);
    BNPCI_UNROLL
    for (std::size_t r = 0; r < Rows; ++r) sums[r] += a[r * by_row + k * by_depth] * row;
  }
  BNPCI_UNROLL
  for (std::size_t r = 0; r < Rows; ++r) sums[r].write(out + r * Stride);
}

/// A matrix product with sixteen columns: out[r] = the sum over k < depth of a(r, k) b[k], where
/// a(r, k) is a[r * by_row + k * by_depth]. Rows of b and of out are `Stride` apart, and the number
/// of `rows` is a multiple of four.
template <std::size_t Stride = lane_count>
BNPCI_INLINE void matrix_product(std::size_t rows, std::size_t depth, const float* a,
                                 std::size_t by_row, std::size_t by_depth, const float* b,
                                 float* out) {
  constexpr std::size_t together = registers <= 8 ? 8 / registers : 1;
  std::size_t r = 0;
  for (; r + together <= rows; r += together)
    rows_of_product<Stride, together>(depth, a + r * by_row, by_row, by_depth, b, out + r * Stride);
  if (together > 4 && r < rows)
    rows_of_product<Stride, 4>(depth, a + r * by_row, by_row, by_depth, b, out + r * Stride);
}

// NOLINTEND(*-avoid-c-arrays, *-member-init)
