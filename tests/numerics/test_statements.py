import numpy as np
import pytest

from impactfe.numerics.jit import inline, kernel


def shuffle(table, counts):
    last = earlier = table[-1, -2]
    for row in range(len(table)):
        if row:
            table[row - 1, counts[-row]] += earlier
        earlier = table[row, 0] * last
        counts[row] = 1.7 + row % 2
    table[0][-1] = counts[0] / 2
    return last


def test_a_kernel_indexes_and_keeps_its_variables_as_python_does():
    compiled, numbers = kernel(shuffle), np.arange(48.0).reshape(8, 6)
    for view in (lambda a: a, lambda a: a[::-2, 1::2]):
        results = []
        for function in (shuffle, compiled):
            table, counts = numbers.copy(), np.full(8, -1, np.int32)
            results.append((function(view(table), counts), table.tolist(), counts.tolist()))
        assert results[0] == results[1]


@inline
def halved(count):
    if count % 2:
        raise ValueError("odd")
    return count // 2


@inline
def quartered(count):
    return halved(halved(count))


@kernel
def quarter_of(count):
    return quartered(count)


def test_an_error_in_a_formula_comes_through_its_callers():
    assert quarter_of(12) == 3
    with pytest.raises(ValueError, match="odd"):
        quarter_of(6)
