#include "runtime/instructions.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <cstring>

#if BNPCI_WIDE_X86 && defined(_MSC_VER)
#include <intrin.h>
#endif

namespace bnpci::detail {
namespace {

#if BNPCI_WIDE_X86

struct CpuidLeaf {
  std::uint32_t eax = 0;
  std::uint32_t ebx = 0;
  std::uint32_t ecx = 0;
  std::uint32_t edx = 0;
};

CpuidLeaf cpuid(std::uint32_t leaf) {
  CpuidLeaf found;
#if defined(_MSC_VER) && !defined(__clang__)
  std::array<int, 4> registers{};
  __cpuidex(registers.data(), static_cast<int>(leaf), 0);
  std::memcpy(&found, registers.data(), sizeof found);
#else
  __asm__("cpuid"
          : "=a"(found.eax), "=b"(found.ebx), "=c"(found.ecx), "=d"(found.edx)
          : "a"(leaf), "c"(0));
#endif
  return found;
}

/// The kinds of register that the operating system saves when it switches threads.
std::uint32_t saved_registers() {
#if defined(_MSC_VER) && !defined(__clang__)
  return static_cast<std::uint32_t>(_xgetbv(0));
#else
  std::uint32_t low = 0;
  __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
  return low;
#endif
}

bool has_bits(std::uint32_t word, std::uint32_t bits) { return (word & bits) == bits; }

#endif

Instructions first_choice() noexcept {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): it is read once, as the library loads
  const char* asked = std::getenv("BNPCI_INSTRUCTIONS");
  for (const Instructions each : {Instructions::baseline, Instructions::avx2}) {
    if (asked != nullptr && std::strcmp(asked, name_of(each)) == 0)
      return std::min(each, widest_instructions());
  }
  return widest_instructions();
}

}  // namespace

Instructions widest_instructions() {
#if BNPCI_WIDE_X86
  constexpr std::uint32_t xsave_and_avx = 1U << 27U | 1U << 28U;
  constexpr std::uint32_t avx2_and_bmi = 1U << 3U | 1U << 5U | 1U << 8U;
  constexpr std::uint32_t avx512_f_dq_bw_vl = 1U << 16U | 1U << 17U | 1U << 30U | 1U << 31U;
  constexpr std::uint32_t ymm_registers = 0x06;
  constexpr std::uint32_t zmm_registers = 0xE6;
  if (cpuid(0).eax < 7 || !has_bits(cpuid(1).ecx, xsave_and_avx)) return Instructions::baseline;
  const std::uint32_t features = cpuid(7).ebx;
  const std::uint32_t saved = saved_registers();
  if (!has_bits(features, avx2_and_bmi) || !has_bits(saved, ymm_registers))
    return Instructions::baseline;
  const bool has_avx512 = has_bits(features, avx512_f_dq_bw_vl) && has_bits(saved, zmm_registers);
  return has_avx512 ? Instructions::avx512 : Instructions::avx2;
#else
  return Instructions::baseline;
#endif
}

const char* name_of(Instructions instructions) {
  constexpr std::array names{"baseline", "avx2", "avx512"};
  return names[static_cast<std::size_t>(instructions)];
}

// NOLINTNEXTLINE(*-avoid-non-const-global-variables)
std::atomic<Instructions> chosen_instructions{first_choice()};

}  // namespace bnpci::detail
