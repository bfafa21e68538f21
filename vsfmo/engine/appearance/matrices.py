"""Products of matrices with a few long rows, without the threads that BLAS wakes."""

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Array, Doubles, Singles


@inner
def products(first: Array, second: Array) -> Doubles:
    """`first @ second.T`."""
    return _products(first, second, False)


@inner
def lower_products(rows: Singles) -> Doubles:
    """The lower triangle of `rows @ rows.T`."""
    return _products(rows, rows, True)


@inner
def _products(first: Array, second: Array, lower: bool) -> Doubles:
    """Three rows of each are read together."""
    out = np.empty((len(first), len(second)))
    for i in range(0, len(first), 3):
        i1, i2 = min(i + 1, len(first) - 1), min(i + 2, len(first) - 1)
        a, b, c = first[i], first[i1], first[i2]
        for j in range(0, i + 1 if lower else len(second), 3):
            j1, j2 = min(j + 1, len(second) - 1), min(j + 2, len(second) - 1)
            p, q, r = second[j], second[j1], second[j2]
            ap = aq = ar = bp = bq = br = cp = cq = cr = np.float32(0)
            for k in range(len(a)):
                ap, aq, ar = ap + a[k] * p[k], aq + a[k] * q[k], ar + a[k] * r[k]
                bp, bq, br = bp + b[k] * p[k], bq + b[k] * q[k], br + b[k] * r[k]
                cp, cq, cr = cp + c[k] * p[k], cq + c[k] * q[k], cr + c[k] * r[k]
            out[i, j], out[i, j1], out[i, j2] = ap, aq, ar
            out[i1, j], out[i1, j1], out[i1, j2] = bp, bq, br
            out[i2, j], out[i2, j1], out[i2, j2] = cp, cq, cr
    return out


@inner
def combined(shares: Doubles, rows: Singles) -> Singles:
    """`shares @ rows`."""
    out = np.zeros((len(shares), rows.shape[1]), np.float32)
    for k, row in enumerate(rows):
        for c, target in enumerate(out):
            share = np.float32(shares[c, k])
            for i in range(len(row)):
                target[i] += share * row[i]
    return out


@inner
def scaled(rows: Singles, factors: Singles) -> Singles:
    """`rows * factors`."""
    out = np.empty(rows.shape, np.float32)
    for k, row in enumerate(rows):
        for i in range(len(row)):
            out[k, i] = row[i] * factors[i]
    return out
