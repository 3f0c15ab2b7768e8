#pragma once

#include <optional>

#include "regression/terms/groups.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Groups rows by how many share their fitted value. A row alone has a residual of 0, and a few
/// together have small ones of another shape, in X and Y alike. That looks like dependence unless
/// every feature is centred within these groups. Empty if there would be only one.
std::optional<Groups> leverage_classes(const Buffer<float>& leverage, const Counts& counts);

}  // namespace bnpci::detail
