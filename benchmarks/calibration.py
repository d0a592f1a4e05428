"""How often the verdicts on links and orders are wrong, on simulated cohorts, and their speed."""

from functools import partial

import numpy as np

from benchmarks.report import JOB, measure, require, row, table, timed
from tests.support import confounded_cohorts, sequenced_tumours
from tronco_nb._stats.covariates import Covariates

MAX_WRONG_ORDERS = 0.1
MAX_FALSE_ORDERS = 0.15


def link_calibration(runs: int = 100) -> None:
    table("Links", "design", "link-free cohorts with a link", "false links", "planted links found")
    for name, design in confounded_cohorts.DESIGNS.items():
        # In smaller cohorts the planted links are not strong ones.
        _link_row(name, *confounded_cohorts.link_errors(design, runs), strong=design.samples >= 500)
    for name, route in confounded_cohorts.PANEL_ROUTES.items():
        _link_row(name, *confounded_cohorts.panel_errors(route, runs), strong=True)


def _link_row(name: str, alarms: float, false: float, found: float, *, strong: bool) -> None:
    row(name, f"{alarms:.0%}", f"{false:.0%}", f"{found:.0%}")
    require(f"false links: {name}", max(alarms, false) <= 0.15)
    if strong:
        require(f"links found: {name}", found >= 0.85)


def chain_calibration(runs: int = 100) -> None:
    others = (0, 1, 3, 10, 50)
    table(
        "Links of a true chain called confounded", "samples", *(f"{n} other genes" for n in others)
    )
    for samples in (60, 200, 2000):
        shares = []
        for genes in others:
            verdicts = []
            for seed in range(runs):
                load = np.random.default_rng(runs + seed).binomial(genes, 0.1, samples)
                matrix = confounded_cohorts.chain(samples, seed)
                a, b, links = confounded_cohorts.all_links(matrix, Covariates({"load": load}))
                verdicts += np.array(links.verdicts)[b == a + 1].tolist()
            shares.append(verdicts.count("confounded") / len(verdicts))
        row(samples, *(f"{share:.1%}" for share in shares))
        require(f"a chain in {samples} samples", shares[0] == 0 and max(shares) <= 0.05)


def order_calibration(runs: int = 40) -> None:
    table(
        *("Orders", "design", "pairs decided", "wrong", "found", "found ignoring purity"),
        *("no order: cohorts with a pair", "all clonal: the same", "all clonal, ignoring purity"),
    )
    plain = sequenced_tumours.Tumours.plain_wins
    for name, design in sequenced_tumours.DESIGNS.items():
        decided, wrong, found = sequenced_tumours.order_errors(design, runs)
        found_before = sequenced_tumours.order_errors(design, runs, plain)[2]
        false = [
            sequenced_tumours.false_orders(design, runs),
            sequenced_tumours.false_orders(design, runs, all_clonal=True),
        ]
        fooled = sequenced_tumours.false_orders(design, runs, plain, all_clonal=True)
        shares = wrong, found, found_before, *false, fooled
        row(name, f"{decided:.1f}", *(f"{share:.0%}" for share in shares))
        require(f"wrong orders: {name}", wrong <= MAX_WRONG_ORDERS)
        require(f"orders where there is none: {name}", max(false) <= MAX_FALSE_ORDERS)
        if name in sequenced_tumours.CLEAN_DESIGNS:
            require(f"orders found: {name}", found >= found_before)


def link_times() -> None:
    table("The link test", *JOB)
    for events, samples, target in ((30, 2000, 0.1), (100, 10_000, 3), (500, 2000, None)):
        design = confounded_cohorts.LoadDesign(samples, panels=True, subtypes=True, events=events)
        cohort = confounded_cohorts.confounded_cohort(design, 0, planted=4)
        seconds, megabytes = measure(partial(confounded_cohorts.all_links, *cohort))
        timed(f"{events} events by {samples:,} samples", seconds, megabytes, target)


def calibration() -> None:
    link_calibration()
    chain_calibration()
    order_calibration()
    link_times()
