cimport bnpci

bnpci.bnpci_import()


cdef bnpci.bnpci_column column(const double[::1] values) noexcept nogil:
    return bnpci.bnpci_column(&values[0], 1, False)


def log_bf10(const double[::1] x, const double[::1] y, const double[::1] z, bint published=False):
    if not x.shape[0] == y.shape[0] == z.shape[0] > 0:
        raise ValueError("x, y and z must have the same number of rows")
    cdef bnpci.bnpci_options options = bnpci.bnpci_default_options()
    cdef bnpci.bnpci_column given = column(z)
    cdef bnpci.bnpci_result result
    if published:
        options.method = bnpci.BNPCI_TEYMUR_FILIPPI
    with nogil:
        status = bnpci.bnpci_ci_test(x.shape[0], column(x), column(y), &given, 1, &options, &result)
    if status != bnpci.BNPCI_OK:
        raise ValueError(result.error.decode())
    return result.log_bf10
