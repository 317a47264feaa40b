import numpy as np
import pytest

from agogic.rules.viterbi import most_probable_path


@pytest.mark.parametrize("count", [1, 2, 3, 60])
def test_the_sweeps_agree_with_a_dense_solve(count):
    random = np.random.default_rng(count)
    mean, roots = random.normal(size=(count, 2)), random.normal(size=(count, 2, 2))
    inverses = roots @ roots.transpose(0, 2, 1) + 0.1 * np.eye(2)
    matrix, vector = np.zeros((count, count)), np.zeros(count)
    matrix[0, 0], vector[0] = inverses[0, 1, 1], inverses[0, 1, 1] * mean[0, 1]
    for t in range(1, count):
        matrix[t - 1 : t + 1, t - 1 : t + 1] += inverses[t]
        vector[t - 1 : t + 1] += inverses[t] @ mean[t]
    precision = np.ascontiguousarray(inverses.reshape(count, 4)[:, [0, 1, 3]])
    assert most_probable_path(mean, precision) == pytest.approx(np.linalg.solve(matrix, vector))


def test_no_notes_have_no_path():
    assert len(most_probable_path(np.zeros((0, 2)), np.zeros((0, 3)))) == 0
