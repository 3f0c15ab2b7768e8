// Compiles the file that BNPCI_KERNELS names once for each instruction set, in that set's
// namespace. That file includes nothing, so no other code is compiled for the wider sets.

namespace bnpci::detail::baseline {
#include BNPCI_KERNELS
}

#if BNPCI_WIDE_X86
BNPCI_BEGIN_TARGET("avx2")
namespace bnpci::detail::avx2 {
#include BNPCI_KERNELS
}
BNPCI_END_TARGET

BNPCI_BEGIN_TARGET("avx512f")
namespace bnpci::detail::avx512 {
#include BNPCI_KERNELS
}
BNPCI_END_TARGET
#endif

#undef BNPCI_KERNELS
