// The one pattern of independences that no graph of the columns alone can give.
//
// In x -> m <-> y <- d, both m and y are colliders. The best graph with no hidden cause has m -> y,
// and then needs x -> y too, although x and y are independent without m.
#pragma once

#include <vector>

#include "search/confirm/tests.hpp"
#include "search/orders/order.hpp"

namespace bnpci::detail {

struct DoubleCollider {
  Query separation;  ///< of x and y
  std::size_t middle = 0;
};

/// Only lone triangles count. In a denser knot, paths that cancel pass for independence too often.
std::vector<DoubleCollider> double_colliders(const Dag& dag, const Families& families,
                                             const Knowledge& knowledge, Tests& tests);

/// Puts each x before its m, where that changes no pair's edge. Returns the arrows into
/// the colliders, which no rival graph may turn.
std::vector<Arrow> face_double_colliders(Order& order, const Families& families,
                                         const Knowledge& knowledge, Tests& tests);

}  // namespace bnpci::detail
