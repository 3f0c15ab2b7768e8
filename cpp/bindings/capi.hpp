#pragma once

#include <array>
#include <optional>

#include "bnpci/result.hpp"

#define BNPCI_PROVIDES_CAPI
#include "bnpci/capi.h"

namespace bnpci {

/// An effect, or the lack of one, as C sees it.
bnpci_effect plain_effect(const std::optional<Effect>& effect);

/// The functions behind bnpci/capi.h.
extern const bnpci_api c_api;
/// Their names, then null.
inline constexpr std::array<const char*, 5> c_api_names{
    "bnpci_default_options", "bnpci_ci_test", "bnpci_joint_test", "bnpci_effect_test", nullptr};
static_assert(sizeof(bnpci_api) == (c_api_names.size() - 1) * sizeof(void (*)()));

}  // namespace bnpci
