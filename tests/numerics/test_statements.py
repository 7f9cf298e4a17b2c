import numpy as np

from impactfe.numerics.jit import kernel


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
