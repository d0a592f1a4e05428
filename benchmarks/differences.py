"""How often `tn.differences` claims too much or too little, and how long it takes."""

import tronco_nb as tn
from benchmarks import report
from tests.support.grouped_cohorts import DESIGNS, GroupDesign, group_errors, grouped_cohort

RUNS = 100


def differences() -> None:
    report.table(
        "Differences between groups",
        *("design", "cohorts with a false claim", "by Fisher's test alone"),
        *("found: commoner with higher load", "found: rarer with higher load"),
    )
    for name, design in DESIGNS.items():
        alarms, crude_alarms, commoner, rarer = group_errors(design, RUNS)
        report.row(name, *(f"{share:.0%}" for share in (alarms, crude_alarms, commoner, rarer)))
        report.require(f"differences, false claims: {name}", alarms <= 0.15)
        # Load cancels part of an effect that makes an event rarer, and nothing can tell an effect
        # from a load that nearly separates the groups. Those shares are reported with no target.
        if design.samples >= 500 and design.rates[0] < 10:
            report.require(f"differences, power: {name}", commoner >= 0.85)

    report.table("Differences between groups", *report.JOB)
    cohort = grouped_cohort(GroupDesign(10_000, events=100, panels=True), 0)
    report.timed(
        "100 events by 10,000 samples, on two panels",
        *report.measure(lambda: tn.differences(cohort, "group")),
    )
