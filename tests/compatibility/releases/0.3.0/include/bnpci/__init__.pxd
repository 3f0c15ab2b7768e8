# `cimport bnpci`, then call bnpci.bnpci_import() once. See bnpci/capi.h for the contract.

cdef extern from "bnpci/capi.h":
    int bnpci_import() except -1

cdef extern from "bnpci/capi.h" nogil:
    enum:
        BNPCI_ADAPTIVE
        BNPCI_TEYMUR_FILIPPI

    enum:
        BNPCI_OK
        BNPCI_INVALID
        BNPCI_NO_MEMORY
        BNPCI_FAILED

    ctypedef struct bnpci_column:
        const double* values
        ptrdiff_t stride
        bint categorical

    ctypedef struct bnpci_options:
        int method
        double prior
        bint omit_missing
        int threads
        double c
        double marginal_scale
        double rho
        int depth
        int z_depth
        bint gaussian_partition

    ctypedef struct bnpci_result:
        double log_bf10
        double p_dependent
        double p_independent
        size_t n
        size_t n_dropped
        unsigned cautions
        char error[256]

    ctypedef struct bnpci_sampling:
        const bnpci_column* counts
        const bnpci_column* clusters
        bint serial

    ctypedef struct bnpci_estimate:
        double value
        double low
        double high

    enum:
        BNPCI_NO_CONTRAST
        BNPCI_DIFFERENCE
        BNPCI_RISK_RATIO
        BNPCI_SLOPE

    ctypedef struct bnpci_contrast:
        int kind
        bint y_is_exposure
        bnpci_estimate estimate
        double unadjusted
        double levels[2]
        double means[2]
        double event
        double overlap

    ctypedef struct bnpci_effect:
        bnpci_estimate strength
        bnpci_estimate correlation
        bnpci_estimate balanced_strength
        bnpci_contrast contrast

    bint bnpci_provides(const char* function)
    bnpci_options bnpci_default_options()
    int bnpci_ci_test(size_t n, bnpci_column x, bnpci_column y, const bnpci_column* z,
                      size_t z_columns, const bnpci_options* options, bnpci_result* result)
    int bnpci_joint_test(size_t n, const bnpci_column* x, size_t x_columns, const bnpci_column* y,
                         size_t y_columns, const bnpci_column* z, size_t z_columns,
                         const bnpci_sampling* sampling, const bnpci_options* options,
                         bnpci_result* result, double* n_effective)
    int bnpci_effect_test(size_t n, const bnpci_column* x, size_t x_columns, const bnpci_column* y,
                          size_t y_columns, const bnpci_column* z, size_t z_columns,
                          const bnpci_sampling* sampling, const bnpci_options* options,
                          bnpci_result* result, double* n_effective, bnpci_effect* effect)
