"""Sparse symmetric factorisation by MKL PARDISO."""

import ctypes
import glob
import sys

import ngsolve as ng
import numpy as np
import scipy.sparse as sp

MAX_FACTOR_GIB = 7.7  # the process peaks at about 1.45 times the factor's size


class Pardiso:
    """MKL PARDISO factorisation of a complex symmetric matrix given by its upper triangle."""

    def __init__(self, upper):
        self.lib = ctypes.CDLL(sorted(glob.glob(sys.prefix + "/lib/libmkl_rt.so*"))[0])
        upper.sort_indices()
        self.a, self.handle, self.iparm = upper, np.zeros(64, np.int64), np.zeros(64, np.int32)
        self.iparm[[0, 1, 9, 17, 20, 34]] = 1, 2, 13, -1, 1, 1
        self._call(11)
        self.gib = (self.iparm[15] + self.iparm[16]) / 2**20
        if self.gib > MAX_FACTOR_GIB:
            raise MemoryError(f"the factor would take {self.gib:.1f} GiB")
        self._call(22)

    def _call(self, phase, b=None):
        b = np.zeros((1, 1), complex) if b is None else b
        x, err = np.zeros_like(b), ctypes.c_int(0)
        i, p = (lambda v: ctypes.byref(ctypes.c_int(v))), (lambda v: ctypes.c_void_p(v.ctypes.data))
        self.lib.pardiso(
            p(self.handle),
            i(1),
            i(1),
            i(6),
            i(phase),
            i(self.a.shape[0]),
            p(self.a.data),
            p(self.a.indptr),
            p(self.a.indices),
            None,
            i(len(b)),
            p(self.iparm),
            i(0),
            p(b),
            p(x),
            ctypes.byref(err),
        )
        if err.value:
            raise RuntimeError(f"PARDISO error {err.value}")
        return x

    def solve(self, rows):
        return self._call(33, np.ascontiguousarray(rows, complex))

    def free(self):
        self._call(-1)


def upper_triangle(fes, form, free):
    """Assemble a symmetric form; return its upper triangle on the free unknowns."""
    a = ng.BilinearForm(fes, symmetric=True, symmetric_storage=True, check_unused=False)
    a += form
    with ng.TaskManager():
        a.Assemble()
    val, col, ptr = a.mat.CSR()
    low = sp.csr_matrix(
        (np.asarray(val), np.asarray(col), np.asarray(ptr).astype(np.int32)), shape=(fes.ndof,) * 2
    )
    up = low[free][:, free].T.tocsr()
    up.eliminate_zeros()
    return up


def apply_symmetric(upper, rows):
    return (upper @ rows.T + upper.T @ rows.T).T - upper.diagonal() * rows


# ---------------------------------------------------------------- physics
