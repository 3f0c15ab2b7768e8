// Functions of time that could drive several series, and so make false links between them.
//
// They are only offered to the search as causes, so one too many does little harm.
#pragma once

#include <vector>

#include "series/innovations.hpp"

namespace bnpci::detail {

/// By step, from the timeline's origin.
struct Driver {
  LaggedColumn term;
  std::vector<double> values;
};

/// Each finds what it can, the strongest first, and removes that from the innovations.
std::vector<Driver> find_seasons(Innovations& left);
std::vector<Driver> find_cycles(Innovations& left);
std::vector<Driver> find_shifts(Innovations& rough);

}  // namespace bnpci::detail
