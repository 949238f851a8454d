import os
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

import pcbench
from pcbench import InputError, load_problem

M = np.array([[4, 1], [0, 3]], np.uint8)
QP_LAYOUT = {"P": np.eye(2), "q": [-4, 1], "A": np.eye(2), "l": [0, 0], "u": [1, 1]}


@pytest.mark.parametrize("name", ["p.npz", "p.mat"])
def test_the_keys_of_an_lcp(name):
    arrays = {"M": M, "q": np.array([-1, -2], np.int16), "upper": 0.5, "notes": "ignored"}
    np.savez(name, **arrays) if name == "p.npz" else io.savemat(
        name, arrays | {"M": sparse.csc_array(M)}
    )
    assert pcbench.solve(load_problem(name)).x == pytest.approx([0.125, 0.5])


def test_the_maros_meszaros_layout():
    A = sparse.csc_array([[1.0, 1], [1, 0], [0, 1]])
    layout = {
        "P": 2 * np.eye(2),
        "q": [-4, 0],
        "r": 7,
        "A": A,
        "l": [-9.99999e19, 0, 0.5],
        "u": [2, 1e20, 1e20],
    }
    io.savemat("qp.mat", layout)
    qp = load_problem("qp.mat")
    assert (qp.A.shape, qp.row_lower[0], qp.upper[0]) == ((1, 2), -np.inf, np.inf)
    result = pcbench.solve(qp)
    assert [*result.x, result.objective] == pytest.approx([1.5, 0.5, 3.5])

    io.savemat("free.mat", layout | {"q": [4, 0], "A": A[:1], "l": [-1e20], "u": [2]})
    assert pcbench.solve(load_problem("free.mat")).x == pytest.approx([-2, 0])


@pytest.mark.parametrize(
    ("arrays", "x"),
    [
        ({"M": np.eye(2), "q": [-4, 1], "lower": [], "ub": []}, [4, 0]),
        (QP_LAYOUT | {"A": [], "l": [], "u": [], "r": []}, [4, -1]),
        (QP_LAYOUT | {"l": []}, [1, -1]),
        (QP_LAYOUT | {"P": []}, [1, 0]),
    ],
)
def test_an_empty_matlab_array_is_one_not_given(arrays, x):
    io.savemat("p.mat", arrays)
    assert pcbench.solve(load_problem("p.mat")).x == pytest.approx(x)


class Trap:
    def __reduce__(self):
        return os.mkdir, ("sprung",)


def test_pickled_objects_are_never_loaded():
    np.savez("p.npz", M=np.array([Trap()]), q=[1])
    with pytest.raises(InputError, match="pickled"):
        load_problem("p.npz")
    assert not Path("sprung").exists()


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"M": M, "q": [1, 1], "ub": [1, 1]}, "store it as upper"),
        ({"M": M, "q": [1, 1], "Lower": [1, 1]}, "store it as lower"),
        ({"M": M, "q": [1, 1], "xmax": [1, 1]}, "store it as upper"),
        ({"M": M, "q": [1, 1], "lower": 0, "lb": [1, 1]}, "'lb' would be ignored"),
        (QP_LAYOUT | {"xl": [1, 1]}, "'xl' would be ignored"),
        (QP_LAYOUT | {"UB": [1, 1]}, "'UB' would be ignored"),
        (QP_LAYOUT | {"q": [1, 1, 1]}, "P is 2 × 2 but q has 3"),
        (QP_LAYOUT | {"l": [0, 2]}, r"l\[1\].* u\[1\]"),
        ({"A": M, "b": [1, 1]}, "it has A, b"),
        ({"M": M, "q": [1, 1, 1]}, "p.npz: M is 2 × 2 but q has 3"),
    ],
)
def test_refusals(arrays, cause):
    np.savez("p.npz", **arrays)
    with pytest.raises(InputError, match=cause):
        load_problem("p.npz")


@pytest.mark.parametrize("name", ["p.npz", "p.mat", "p.mps.gz", "p.dat", "p.xlsx"])
@pytest.mark.parametrize("content", [b"", b"\x1f\x8b\x08 cut short", b"PK\x03\x04\0\0"])
def test_damaged_files(name, content):
    Path(name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        load_problem(name)
