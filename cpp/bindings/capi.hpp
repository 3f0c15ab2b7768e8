#pragma once

#define BNPCI_PROVIDES_CAPI
#include "bnpci/capi.h"

namespace bnpci {

/// The functions behind bnpci/capi.h.
extern const bnpci_api c_api;

}  // namespace bnpci
