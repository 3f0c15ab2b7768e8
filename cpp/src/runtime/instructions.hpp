// Which vector instructions the core uses. They are chosen at run time, so binaries stay portable,
// and every choice gives the same answers.
#pragma once

#include <atomic>

// On Windows, GCC does not align the stack for wide vectors (its bug 54412).
#if (defined(__x86_64__) || defined(_M_X64)) && !defined(_M_ARM64EC) && \
    !(defined(__MINGW32__) && !defined(__clang__))
#define BNPCI_WIDE_X86 1
#else
#define BNPCI_WIDE_X86 0
#endif

namespace bnpci::detail {

/// Narrowest first. The baseline is SSE2 on x86-64, NEON on ARM64, and plain C++ elsewhere.
enum class Instructions { baseline, avx2, avx512 };

/// The widest that this build, the processor and the operating system all support.
Instructions widest_instructions();
const char* name_of(Instructions instructions);

/// At first the widest, or the narrower one that the environment's BNPCI_INSTRUCTIONS names.
// NOLINTNEXTLINE(*-avoid-non-const-global-variables): the tests run each choice in turn
extern std::atomic<Instructions> chosen_instructions;

inline Instructions instructions() { return chosen_instructions.load(std::memory_order_relaxed); }

}  // namespace bnpci::detail
