"""Clinical numbers stay numbers, however a spreadsheet wrote them."""

import io

import numpy as np
import pytest

import tronco_nb as tn
from tests.io.test_read import FILES


def column(*cells, other="x"):
    rows = "".join(f"s{n}\t{cell}\t{other}\n" for n, cell in enumerate(cells))
    return tn.read_clinical(io.StringIO(f"sample\tdays\tother\n{rows}"))["days"].tolist()


@pytest.mark.parametrize(
    "written", ["1,064.0", "1.064,0", "1 064,0", "1\u00a0064", "1'064", "1064", "1,064e3"]
)
def test_thousands(written):
    if written == "1,064e3":
        assert column(written, "0,5") == [1064, 0.5]
    else:
        assert column("365", written) == [365, 1064]


@pytest.mark.parametrize("gap", ["#DIV/0!", "#VALUE!", "[Pending]", "[Discrepancy]", "unknown"])
def test_gaps(gap):
    np.testing.assert_array_equal(column("365", gap, "1.5"), [365, np.nan, 1.5])


def test_infinity_is_no_number_and_unknown_is_a_word():
    days = tn.read_clinical(FILES / "clinical.tsv")["days"]
    np.testing.assert_array_equal(days, [365, np.nan, 30])
    assert column("Unknown", "Male") == ["Unknown", "Male"]


def test_a_sign_that_could_be_either():
    assert column("1,064", "1,064,000") == [1064, 1064000]
    assert column("1,064", "2", other="0.5") == column("1.064", "2", other="0,5") == [1064, 2]
    assert column("1,064", "2", other="0,5") == column("1.064", "2") == [1.064, 2]
    with pytest.warns(tn.TroncoWarning, match="taken to mark thousands"):
        assert column("1,064", "365") == [1064, 365]


def test_one_odd_cell_is_named():
    with pytest.warns(tn.TroncoWarning, match="'days' stays text, because it has 'ca. 89'"):
        assert column("61", "ca. 89", "48") == ["61", "ca. 89", "48"]


def test_a_bound_is_a_number_unless_it_is_a_class():
    with pytest.warns(tn.TroncoWarning, match=">89 as 89 and <18 as 18"):
        np.testing.assert_array_equal(column("61", ">89", "<18", "[null]"), [61, 89, 18, np.nan])
    assert column("<50", ">=50") == ["<50", ">=50"]
    assert column("1", "2", ">2", ">2") == ["1", "2", ">2", ">2"]
