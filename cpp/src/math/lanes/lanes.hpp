// Kernels are written once, on `Lanes`: sixteen floats, in as many registers as that takes. The
// lanes and the order of each sum are the same for every instruction set, and so are the answers.
//
// To add kernels, put them in an .ipp file, name it in BNPCI_KERNELS, include `for_each_set.ipp`,
// and call them through BNPCI_CHOSEN.
#pragma once

#include <cstddef>

#include "math/lanes/registers.hpp"

namespace bnpci::detail {

inline constexpr std::size_t lane_count = 16;

}  // namespace bnpci::detail

#define BNPCI_KERNELS "math/lanes/lanes.ipp"
#include "math/lanes/for_each_set.ipp"

/// The version of a kernel for the instructions in use.
#if BNPCI_WIDE_X86
#define BNPCI_CHOSEN(kernel)                               \
  (instructions() == Instructions::avx512 ? avx512::kernel \
   : instructions() == Instructions::avx2 ? avx2::kernel   \
                                          : baseline::kernel)
#else
#define BNPCI_CHOSEN(kernel) baseline::kernel
#endif
