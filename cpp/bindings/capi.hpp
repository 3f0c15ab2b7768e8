#pragma once

#include <array>

#define BNPCI_PROVIDES_CAPI
#include "bnpci/capi.h"

namespace bnpci {

/// The functions behind bnpci/capi.h.
extern const bnpci_api c_api;
/// Their names, then null.
inline constexpr std::array<const char*, 4> c_api_names{"bnpci_default_options", "bnpci_ci_test",
                                                        "bnpci_joint_test", nullptr};
static_assert(sizeof(bnpci_api) == (c_api_names.size() - 1) * sizeof(void (*)()));

}  // namespace bnpci
