// The graphs near the best order: they lead to better orders, and then give the probabilities.
#pragma once

#include <functional>

#include "search/orders/order.hpp"

namespace bnpci::detail {

/// Tries to reverse each edge, and keeps what scores higher. `report` gets each round's order.
Order improve(Order order, Families& families, const std::function<void(const Order&)>& report);

/// The probability that each column is a parent of each other. A pair's three states are weighed
/// by the best graph found with each. Directions that the limit on work leaves untried are even.
ByPair<double> arrow_probabilities(const Order& order, Families& families);

}  // namespace bnpci::detail
