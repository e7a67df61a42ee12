"""How many bookings to take when some will not show: the static binomial model.

The paper has no cancellations. Here each booking shows with the same chance, independently, so
the number of shows S from b bookings is binomial. If one more booking shows, it earns the revenue
when S < capacity, and costs the penalty otherwise. So it is worth taking while

    P(S ≥ capacity) ≤ revenue / (revenue + penalty).
"""

import scipy

from mrbcm import checks

MOST_BOOKINGS = 2**53  # floats count exactly up to here
ROUNDING = 1e-12  # a gain this close to the loss, relative to its size, is a tie


def overbooking_limit(capacity: int, show: float, revenue: float, penalty: float) -> int:
    """The number of bookings with the highest expected profit. On a tie, one more is taken.

    Args:
        capacity: Units that can be served.
        show: The show rate: the chance that a booking turns up, above 0 and at most 1.
        revenue: What a booking pays if it shows and is served. A no-show pays nothing.
        penalty: The cost of denying service to a booking that shows, which then pays nothing.

    >>> overbooking_limit(150, show=0.85, revenue=1, penalty=2)
    174
    """
    capacity = checks.whole(capacity, "capacity")
    if not 0 < (rate := checks.as_float(show)) <= 1:
        raise ValueError(f"show must be above 0 and at most 1, such as 0.85 for 85%; got {show!r}")
    revenue, penalty = checks.amount(revenue, "revenue"), checks.amount(penalty, "penalty")
    if penalty == 0:
        raise ValueError("penalty must be above 0; if denying service is free, there is no limit")
    if capacity == 0 or revenue == 0 or rate == 1:
        return capacity

    def enough(bookings: int) -> bool:
        # The binomial's tails are beta integrals. Each is computed, since 1 − the other loses
        # the digits of a small one.
        shape = float(capacity), float(bookings - capacity + 1)
        full, free = scipy.special.betainc(*shape, rate), scipy.special.betaincc(*shape, rate)
        return bool(penalty * full > revenue * free * (1 + ROUNDING))

    # Not `bisect`, which counts only to 2**31 on a 32-bit Python.
    low, high = capacity, MOST_BOOKINGS
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle + 1, high)
    if low >= MOST_BOOKINGS:
        raise ValueError(
            f"capacity {capacity:,} at a show rate of {rate:g} needs more bookings than can be "
            f"counted exactly, which is about {MOST_BOOKINGS:.0e}"
        )
    return low
