import sys

import pytest

import pcbench
from pcbench import InputError, load_problem
from tests.formats.samples import MPS, QPS
from tests.helpers import write
from tests.shared_data import DATA, indexed


def solved(text, name="p.mps"):
    result = pcbench.solve(load_problem(write(name, text)))
    assert result.status == "solved"
    return [*result.x, result.objective]


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        "*SENSE:Maximize\n" + MPS.replace("OBJSENSE\n    MAX\n", ""),  # as PuLP writes it
        MPS.replace("\n ", "\n"),
        MPS.replace("w profit 1", "w profit 1 $ a unit of w").replace("top", "$top"),
        MPS + "Written on Monday.\n",
    ],
)
def test_ranges_free_and_fixed_variables_a_constant_and_maximisation(text):
    # z = −y − 0.5 at best, so 3(x + y) + 12.5 is maximised with x + y ≤ 4.
    x, y, z, w, idle, objective = solved(text)
    assert [x + y, y + z, w, idle, objective] == pytest.approx([4, -0.5, 2, 0, 24.5])
    assert -1 - 1e-9 <= x - y <= 1 + 1e-9


@pytest.mark.parametrize(
    "text",
    [
        QPS,
        QPS.replace("QUADOBJ", "QMATRIX").replace(" 1 2 1\n", " 1 2 1\n 2 1 1\n"),
        QPS.replace("QUADOBJ", "QSECTION 1"),
        QPS.replace(" 1 2 1\n", " 2 1 1\n"),
    ],
)
def test_hessians_and_names_that_are_numbers(text):
    assert solved(text, "p.qps") == pytest.approx([1, 2, -7])


def test_the_tiny_entries_that_highs_drops_are_kept():
    A = load_problem(write("p.mps", MPS.replace("y band -1", "y band -1e-13"))).A
    assert A.toarray()[:, :2].tolist() == [[1, 1], [1, -1e-13], [0, 1]]
    for kind, off in [("QUADOBJ", " 1 2 1e-14\n"), ("QMATRIX", " 1 2 1e-14\n 2 1 1e-14\n")]:
        text = QPS.replace("QUADOBJ\n 1 1 2\n 1 2 1\n", f"{kind}\n 1 1 1e-13\n{off}")
        P = load_problem(write("p.qps", text)).P
        assert P.toarray().tolist() == [[1e-13, 1e-14], [1e-14, 2]]


def test_a_maximised_qp():
    text = QPS.replace("ROWS", "OBJSENSE\n MAX\nROWS").replace("-", "")
    text = text.replace(" 1 1 2\n 1 2 1\n 2 2 2\n", " 1 1 -2\n 1 2 -1\n 2 2 -2\n")
    assert solved(text, "p.qps") == pytest.approx([1, 2, 7])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" w profit 1", " M1 'MARKER' 'INTORG'\n w profit 1", "integer variables"),
        (" FR bnd z", " BV bnd z", "integer variables"),
        (" w profit 1", " w profit 1,5", "line 17: '1,5' is not a number"),
        (" w profit 1", " w profits 1", "line 17: the row 'profits' was never declared"),
        (" w profit 1", " w profit 1 profit 2", "given twice"),
        (" w profit 1", " x tie 1", "the column 'x' is given twice"),
        (" FR bnd z", " FR bnd zz", "the column 'zz' was never declared"),
        (" rhs band", " other band", "a second set of RHS"),
        ("ENDATA\n", "", "without ENDATA"),
        ("ENDATA", "SOS\nENDATA", "'SOS' is not part of an LP"),
        ("ENDATA", "QUADOBJ\n x x 1\nENDATA", "not concave"),
        ("UP bnd idle 0", "UP bnd idle -1", "line 29: 'idle' has a negative upper bound"),
        ("ENDATA", "ENDATA\nNAME more\nQUADOBJ\n x x -1\nENDATA", "QUADOBJ comes after ENDATA"),
        ("profit -10", "profit -1e31", "line 20: a coefficient of 1e20 or more"),
    ],
)
def test_refusals(old, new, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(write("p.mps", MPS.replace(old, new)))


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(InputError, match=r"\[mps\]"):
        load_problem(write("p.mps", MPS))


@pytest.mark.parametrize("row", indexed("qps"))
def test_a_public_qps_file_has_the_optimum_of_its_mat_twin(row):
    path = DATA / row["path"]
    text, twin = (pcbench.solve(load_problem(p)) for p in (path, DATA / "qp" / f"{path.stem}.mat"))
    assert text.status == twin.status == "solved"
    assert text.objective == pytest.approx(twin.objective, rel=1e-7, abs=1e-9)
    assert text.objective == pytest.approx(float(row["expected"]), rel=1e-6, abs=1e-8)
