"""The search for exclusive groups at tiny p-values, on gene panels, and when it is stopped."""

import numpy as np
import pytest
from scipy.stats import hypergeom

import tronco_nb as tn
from tests.analysis.gaps import with_gaps
from tests.support.builders import patterns
from tests.support.facts import facts
from tronco_nb.pipeline import drivers, exclusive_groups


def test_tiny_p_values_are_ranked():
    cohort = patterns(AY=150, AZ=150, BY=150, BZ=150, Y=20, Z=20)
    found = exclusive_groups(cohort, max_size=2)
    assert found["genes"].tolist() == [("Y", "Z"), ("A", "B")]
    expected = [hypergeom.logpmf(0, 640, count, count) for count in (320, 300)]
    assert np.log(found["p_value"]).tolist() == pytest.approx(expected)


def test_genes_on_different_panels_are_not_exclusive():
    cohort = patterns(AB=25, A=25, B=25, none=25)
    tripled = cohort.to_frame().iloc[np.tile(np.arange(100), 3)].reset_index(drop=True)
    gapped = with_gaps(tn.Cohort.from_frame(tripled), A=slice(0, 100), B=slice(100, 200))
    with pytest.warns(tn.TroncoWarning, match=facts("left out", 200, 300)):
        assert exclusive_groups(gapped).empty


def test_drivers_are_counted_among_the_measured():
    cohort = with_gaps(patterns(B=4, A=46, none=50), B=slice(10, 100))
    assert drivers(cohort, min_frequency=0.3).genes == ["A", "B"]


def test_the_search_can_be_stopped():
    def stop(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        exclusive_groups(patterns(A=9, B=9), progress=stop)
