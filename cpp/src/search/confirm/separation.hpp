// Tests overrule the score where it has turned a collider into a triangle.
//
// If a -> y <- c and the model of y fits badly, y -> a, y -> c and a -> c can score higher. The
// test of a and c given the other parents then confirms the false edge, since y is among them.
#pragma once

#include <vector>

#include "search/confirm/tests.hpp"
#include "search/orders/order.hpp"

namespace bnpci::detail {

/// The edges of triangles whose ends some set of their parents separates, the surest first.
std::vector<Query> separated_edges(const Dag& dag, const Families& families, Tests& tests);

/// By the rule of the PC algorithm, the common neighbours of such an edge's ends that are outside
/// that set are their effects. The order changes to agree if that leaves fewer edges, which it
/// seldom does where paths merely cancel. Returns the tests that removed an edge.
std::vector<Query> remove_separated_edges(Order& order, const Families& families, Tests& tests);

}  // namespace bnpci::detail
