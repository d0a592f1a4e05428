from itertools import product

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tronco_nb as tn
from tests.support.builders import cohort_of, refused
from tests.support.facts import facts
from tronco_nb._cohort.hypotheses.formula import Operation, write
from tronco_nb._cohort.hypotheses.parser import parse

TRUTH = tn.Cohort.from_frame(pd.DataFrame(product([0, 1], repeat=3), columns=list("abc")))
KINDS = cohort_of(
    {
        "A:mut": "1100000",
        "A:amp": "0010000",
        "B:mut": "0001100",
        "B:deep del": "0000110",
        "C:mut": "1001000",
        "8q+": "0110001",
    }
)


def formulas(names):
    def grow(parts):
        several = st.lists(parts, min_size=2, max_size=4).map(tuple)
        joined = st.builds(Operation, st.sampled_from(["and", "or", "xor"]), several)
        return joined | st.builds(Operation, st.just("not"), st.tuples(parts))

    return st.recursive(names, grow, max_leaves=10)


def holds(formula, row):
    if isinstance(formula, str):
        return row[formula]
    true = sum(holds(operand, row) for operand in formula.operands)
    rules = {
        "and": true == len(formula.operands),
        "or": true > 0,
        "xor": true == 1,
        "not": not true,
    }
    return int(rules[formula.operator])


@given(formulas(st.sampled_from("abc")))
def test_values_equal_the_truth_table(formula):
    expected = [holds(formula, row) for row in TRUTH.to_frame().to_dict("records")]
    assert tn.Hypothesis(write(formula)).evaluate(TRUTH).tolist() == expected


@given(
    formulas(st.text(min_size=1).filter(str.strip) | st.sampled_from(["or", "NOT", "a\\", "'\""]))
)
def test_any_names_survive_writing_and_reading(formula):
    assert parse(write(formula)) == formula
    hypothesis = tn.Hypothesis(write(formula), causes=[], name="x'")
    assert eval(repr(hypothesis), vars(tn).copy()) == hypothesis


@given(st.text("ab ()\"'\\¬∧&,nortx", max_size=12))
def test_any_text_is_read_or_refused_plainly(text):
    try:
        formula = parse(text)
    except tn.TroncoError as error:
        assert "^" in str(error) or "empty" in str(error)
    else:
        assert parse(write(formula)) == formula


@pytest.mark.parametrize(
    ("text", "standard"),
    [
        ("a AND Not b", "a and not b"),
        ("¬a∧(b⊕c)", "not a and (b xor c)"),
        ("((a)) ∨\n'b'", "a or b"),
        ("8q+ or “A:deep del” or HLA-A", '"8q+" or "A:deep del" or HLA-A'),
        ("ORC1 or NOTCH1", "ORC1 or NOTCH1"),
    ],
)
def test_spellings(text, standard):
    assert tn.Hypothesis(text).formula == tn.Hypothesis(text).name == standard


def test_a_gene_is_any_of_its_events_and_xor_is_exactly_one():
    def bits(text, cohort=KINDS):
        return "".join(map(str, tn.Hypothesis(text).evaluate(cohort)))

    assert bits("B") == "0001110"
    assert bits('"B:deep del" or "8q+"') == "0110111"
    assert bits("a xor b xor c", TRUTH) == "01101000"
    assert bits("(a xor b) xor c", TRUTH) == "01101001"


@pytest.mark.parametrize(
    ("text", "message", "place"),
    [
        ("A or B and C", facts("'or'", "'and'", "ambiguous"), 7),
        ("A or", "but the formula ends", 4),
        ("or A", "but found 'or'", 0),
        ("A or (B", "never closed", 5),
        ("A) or B", "closes nothing", 1),
        ("()", "but found '\\)'", 1),
        ("B:deep del or A", "needs quotes", 7),
        ('A or "B', "quote is never closed", 5),
        ("A or ''", "hold no name", 5),
        ("A | B", "Write 'or' instead", 2),
        ("OR(A, B)", "not ','", 4),
        ("__import__('os')", "Expected 'and', 'or' or 'xor'", 10),
        ("A or b", facts("gene", "'b'", "mean", "'B'"), 5),
    ],
)
def test_errors_point_at_the_place(text, message, place):
    with refused(message) as caught:
        tn.capri(KINDS, text)
    *_, shown, marks = str(caught.value).splitlines()
    assert (shown, marks.index("^")) == (f"    {text}", place + 4)


@pytest.mark.parametrize(
    ("hypotheses", "message"),
    [
        (" ", "empty"),
        ("(" * 5000 + "A" + ")" * 5000, "at most 50 deep"),
        ("not " * 5000 + "A", "at most 50 deep"),
        ("A or " * 30_000 + "B", "may have 100,000 characters"),
        ([["A or B"]], "not a list"),
        (0.05, "not a float"),
        ("A and B", facts("'A and B'", "no sample")),
        ("A or not A", "holds in every sample"),
        ("C", "duplicates the event 'C:mut'"),
        (["A or B", "A xor B"], facts("'A xor B'", "duplicates", "'A or B'")),
        (tn.Hypothesis("A or B", name="8q+"), "name that is already taken"),
        (tn.Hypothesis("A or B", name="C"), "name that is already taken"),
        (tn.Hypothesis("A or B", effects="A:mut"), "'A:mut' is part of 'A or B'"),
        (tn.Hypothesis("A or B", causes="Z"), facts("causes", "'A or B'", "'Z'")),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refused_hypotheses(hypotheses, message):
    with refused(message):
        tn.capri(KINDS, hypotheses)


def test_a_hypothesis_with_nothing_to_test():
    with refused("nothing to test"):
        tn.Hypothesis("A or B", causes=[], effects=[])


def test_per_gene():
    made = tn.gene_hypotheses(KINDS, effects=iter(["C"]))
    assert made == [
        tn.Hypothesis('"A:amp" xor "A:mut"', name="any A", effects=["C"]),
        tn.Hypothesis('"B:deep del" or "B:mut"', name="any B", effects=["C"]),
    ]
    with pytest.warns(tn.TroncoWarning, match="'any A' duplicates the hypothesis 'A'"):
        assert [h.name for h in tn.gene_hypotheses(KINDS, existing="A")] == ["any B"]


def test_per_group():
    def names(**options):
        return [h.name for h in tn.group_hypotheses(KINDS, ["A", "B", "C"], **options)]

    assert names(operator="xor") == ["A xor B", "A xor C", "B xor C", "A xor B xor C"]
    assert names(max_size=2) == ["A or B", "A or C", "B or C"]
    assert names(min_size=3) == ["A or B or C"]
    with pytest.warns(tn.TroncoWarning, match=facts("'A or B or C'", "duplicates", "'A or B'")):
        assert len(names()) == 3
    with pytest.warns(tn.TroncoWarning, match="too rarely altered: 'C'"):
        assert names(min_frequency=0.3, min_size=3) == ["A or B"]
    assert tn.group_hypotheses(KINDS, ["A", "C"])[0].formula == '("A:amp" xor "A:mut") or C'


def test_groups_that_go_wrong():
    with refused("No gene 'Z'"):
        tn.group_hypotheses(KINDS, ["A", "Z"])
    with pytest.warns(tn.TroncoWarning, match="left out: 'Z'"):
        assert tn.group_hypotheses(KINDS, ["A", "Z"], ignore_missing=True) == []
    with refused("at least two genes"):
        tn.group_hypotheses(KINDS, "A")
    with refused("max_size"):
        tn.group_hypotheses(KINDS, ["A", "B"], max_size=1)
    lung = tn.datasets.lung().trim()
    with refused("more than 1,000 hypotheses"):
        tn.group_hypotheses(lung, lung.genes)
