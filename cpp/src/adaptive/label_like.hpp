#pragma once

#include <cstdint>

#include "bnpci/column.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// A bit for each Z column, in the given order, whose whole numbers act like labels: a numeric
/// column differs between them, and as much between neighbouring numbers as between any two.
std::uint64_t label_like_axes(const Column& column, const Design& design);

}  // namespace bnpci::detail
