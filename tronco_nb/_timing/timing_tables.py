"""A timing as tables."""

import numpy as np
import pandas as pd

from tronco_nb._timing.observed_orders import ObservedOrders
from tronco_nb._timing.wording import reasons


def pair_table(orders: ObservedOrders) -> pd.DataFrame:
    """Return the table of `Timing.pairs`."""
    (first, compared, _), (before, p_values, _) = orders.counts, orders.decisions
    leads = (first > first.T) | np.triu(first == first.T, 1)
    a, b = np.nonzero(leads & (compared > 0))
    order = np.lexsort((-compared[a, b], -first[a, b], p_values[a, b], ~before[a, b]))
    a, b, labels = a[order], b[order], pd.Index(orders.labels)
    return pd.DataFrame(
        {
            "source": labels[a],
            "target": labels[b],
            "patients": compared[a, b],
            "source_first": first[a, b],
            "target_first": first[b, a],
            "p_value": p_values[a, b],
            "decided": before[a, b],
            "reason": pd.Series(reasons(orders, a, b), dtype=str),
        }
    )


def ranking_table(orders: ObservedOrders) -> pd.DataFrame:
    """Return the table of `Timing.ranking`."""
    scores, low, high, groups = orders.ranking
    columns = {
        "score": scores,
        "low": low,
        "high": high,
        "patients": orders.present.sum(axis=0),
        "ordered_in": orders.ordered_in,
        "group": groups + 1,
    }
    if orders.trunk is not None:
        columns["in_trunk"] = orders.trunk.sum(axis=0)
    if orders.estimates is not None:
        shares = {"subclonal": orders.estimates.subclonal, "imbalance": orders.estimates.imbalanced}
        for name, own in shares.items():
            columns |= {name: own.share, f"{name}_low": own.low, f"{name}_high": own.high}
    return pd.DataFrame(columns, pd.Index(orders.labels, name="event")).iloc[orders.ranked]
