// Graphs that imply the same independences.
#pragma once

#include <map>
#include <optional>

#include "search/knowledge.hpp"

namespace bnpci::detail {

/// New parents for some columns.
using Changes = std::map<std::size_t, Columns>;

/// What turns `dag` into an equivalent one with this edge reversed, if the knowledge allows any.
std::optional<Changes> reverse_within_class(const Dag& dag, Arrow edge, const Knowledge& knowledge);

}  // namespace bnpci::detail
