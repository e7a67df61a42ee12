"""The checked exercises, worded for a student who has no notebook.

A text is plain paragraphs, with no Markdown or LaTeX. Its blanks are filled from a variant's
numbers: N is the capacity, R1 to R3 are the fares, m1 to m3 the means and x1 to x3 the allocations.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from mrbcm import Scenario, expected_revenue, protection_levels


@dataclass(frozen=True)
class Question:
    """One exercise's wording, and how its variants are drawn and marked."""

    text: str
    decimals: int = 0
    within: float | None = None  # by default a count must be exact, and a decimal one digit off
    large: bool = False  # a larger hotel than the book's, where the answers vary more
    part: int | None = None  # the class to ask about, if the exercise asks for all three
    given: Callable[[Scenario], dict[str, Any]] = lambda case: {}  # computed blanks
    varied: dict[str, tuple[float, ...]] = field(default_factory=dict)  # the key's own arguments

    @property
    def tolerance(self) -> float:
        """How far from the key an answer may lie."""
        return self.within or (10.0**-self.decimals if self.decimals else 0.0)


def _mrbcmb(case: Scenario) -> dict[str, Any]:
    return {"allocations": "{}, {} and {}".format(*protection_levels(case, "MRBCMb"))}


def _revenues(case: Scenario) -> dict[str, Any]:
    policies = ("FCFS", "MRBCMc", "DynamicDP", "Hindsight")
    return {policy: expected_revenue(case, policy) for policy in policies}


FARES = "A hotel has {N} rooms for one night. Classes 1, 2 and 3 pay {R1}, {R2} and {R3} a room."
HOTEL = FARES + " Their demands are independent and Poisson, with means {m1}, {m2} and {m3}."
MIXED = "Each order is for one room, and arrives at a uniformly random time in the booking period."
ORDERS = "The orders arrive in this sequence of classes: {orders}."
RULE = (
    "An order takes a room from its own class's allocation. If that is empty, it borrows from the "
    "lowest class below it that has a room left. If there is none, it is refused."
)
LEVELS = "The three classes are allocated {x1}, {x2} and {x3} rooms."
FCFS = "First come, first served (FCFS) accepts every order while a room is left."
HINDSIGHT = "Hindsight knows all the orders in advance, and picks those that earn the most."
LITTLEWOOD = (
    "Littlewood's rule protects one more room for a higher class as long as that class's fare, "
    "times the chance that its demand fills that room, exceeds the lower fare."
)
GREEDY = "From no rooms allocated, give each room in turn to the class that then scores highest."
BUDGET = (
    "The rule BudgetRatio accepts an order of class 1 or 2 if the rooms left exceed a threshold: "
    "half of that class's mean demand still to come, plus all the mean demand still to come of the "
    "classes above it. It accepts class 3 while a room is left."
)
COMPUTE = "Compute it exactly, or simulate enough nights."


def _text(*paragraphs: str) -> str:
    return "\n\n".join(paragraphs)


QUESTIONS = {
    "0.1": Question(
        _text(
            HOTEL,
            LITTLEWOOD,
            "EMSR-b pools classes 2 and 3 into one, whose fare is the average of theirs weighted "
            "by mean demand, and applies that rule against class 1.",
            "How many rooms does EMSR-b protect for classes 2 and 3 together?",
        ),
        large=True,
    ),
    "0.2": Question(
        _text(
            "A hotel has one room left, and two periods in which to sell it. In each period, "
            "independently, it gets one offer of {R1} with probability 0.5, one offer of {R3} with "
            "probability 0.2, or no offer. It must accept or refuse an offer at once. An unsold "
            "room earns nothing.",
            "What is V(2, 1), the expected revenue with two periods and one room left, if the "
            "hotel decides as well as it can?",
        ),
        decimals=2,
    ),
    "1.1": Question(
        _text(
            f"{FARES} {LEVELS}",
            f"Each order is for one room. {RULE}",
            ORDERS,
            "What revenue does the hotel earn?",
        )
    ),
    "1.2": Question(
        _text(
            FARES,
            f"Each order is for one room. {ORDERS}",
            f"{HINDSIGHT} What revenue does it earn?",
        )
    ),
    "2.1": Question(
        _text(
            "A class pays {R3} a room, and its demand X is Poisson with mean {m3}. A room's "
            "expected marginal revenue is what it earns on average if it is kept for that class.",
            "What is the expected marginal revenue of the first room allocated to the class?",
        ),
        decimals=1,
    ),
    "2.2": Question(
        _text(
            HOTEL,
            "The hotel divides all its rooms among the classes, and no class may use another's. A "
            "class with fare R, demand X and x rooms earns R times the mean of min(X, x).",
            "How many rooms does class 2 get in the allocation that earns the most in all?",
        ),
        large=True,
        part=2,
    ),
    "2.4": Question(
        _text(
            "A hotel with {N} rooms sells at a low fare of {R1} and a high fare of {R2}. Low fares "
            "book first. The high-fare demand that follows is Poisson with mean {m2}.",
            "The last low-fare customer asks for a room when y rooms are left. If she is refused, "
            "she buys the room at the high fare with probability 0.3, and otherwise leaves.",
            "What is the largest y at which refusing her earns more on average than accepting?",
        ),
        large=True,
    ),
    "3.1": Question(
        _text(
            HOTEL,
            "The method MRWCM shares out the rooms in proportion to each class's fare times its "
            "mean demand. It rounds the shares of classes 1 and 2 down, and class 3 gets the rest.",
            "How many rooms does class 3 get?",
        ),
        large=True,
        part=3,
    ),
    "3.2": Question(
        _text(
            HOTEL,
            "For a class with fare R, demand X and x rooms so far, let G = P(X > x) and F = 1 − G. "
            "Class 1 scores G₁·R₁. Classes 2 and 3 each score their own G·R, less their own F "
            f"times G₁·R₁. {GREEDY}",
            "How many rooms does class 2 have at the end?",
        ),
        large=True,
        part=2,
    ),
    "4.1": Question(
        _text(
            "In a simulation, one policy's gain over another has a standard deviation of {R2} from "
            "one replication to the next. A 95% interval for the mean gain reaches 1.96 standard "
            "errors each way.",
            "What is the least number of independent replications that narrows it to ± 5 or less?",
        ),
        large=True,
    ),
    "4.2": Question(
        _text(
            f"{HOTEL} {MIXED}",
            f"The policy MRBCMb allocates {{allocations}} rooms to the three classes. {RULE}",
            FCFS,
            "By what percentage does MRBCMb's expected revenue differ from FCFS's (negative if "
            f"less)? {COMPUTE} Leave out the % sign.",
        ),
        decimals=1,
        within=0.2,
        given=_mrbcmb,
    ),
    "5.1": Question(
        _text(
            f"{HOTEL} {MIXED}",
            f"{FCFS} Suppose that it always sold every room. What would it earn on average?",
        ),
        within=1,
    ),
    "5.2": Question(
        _text(
            f"{HOTEL} {MIXED}",
            f"{FCFS} It does not always sell every room. What is its exact expected revenue?",
        ),
        decimals=1,
    ),
    "6.1": Question(
        _text(
            HOTEL,
            LITTLEWOOD,
            "How many rooms does it protect for class 3 against class 2?",
        ),
        large=True,
    ),
    "6.2": Question(
        _text(
            "At one hotel, first come, first served (FCFS) earns {FCFS:.2f} a night on average, "
            "and the policy MRBCMc earns {MRBCMc:.2f}. The dynamic optimum, which "
            "decides on each order as it comes, earns {DynamicDP:.2f}. Hindsight, which knows all "
            "the orders in advance, earns {Hindsight:.2f}.",
            "The attainable gain is the most that a policy which cannot see the future can add to "
            "FCFS's revenue. What percentage of it does MRBCMc capture (negative if it earns less "
            "than FCFS)? Leave out the % sign.",
        ),
        decimals=1,
        given=_revenues,
    ),
    "7.1": Question(
        _text(
            FARES + " Their demands are exactly {m1}, {m2} and {m3} rooms, and low fares book "
            "first. No class may use the allocation of a class above it.",
            "The right plan gives classes 2 and 3 as many rooms as they demand, and class 1 the "
            "rest. By mistake, the hotel gives class 3 twice as many, at the expense of class 1.",
            "How much less does it earn?",
        ),
        large=True,
    ),
    "7.2": Question(
        _text(
            f"{HOTEL} {MIXED}",
            "The hotel plans on a wrong forecast, which doubles the means of classes 2 and 3. Its "
            "policy, MRBCMa, scores a class with fare R, forecast demand X and x rooms so far by "
            f"R·P(X ≥ x). {GREEDY}",
            f"The policy then sells by this rule. {RULE}",
            FCFS,
            "On the true demand, what is the policy's expected revenue less that of FCFS (negative "
            f"if it loses)? {COMPUTE}",
        ),
        within=2,
    ),
    "10.1": Question(
        _text(
            f"{FARES} {LEVELS}",
            "An order of class 1 asks for one room, of class 2 for two, and of class 3 for three. "
            "It takes rooms from its own class's allocation first, and then from those of the "
            "classes below it, the lowest first. If these hold too few, it is refused whole.",
            ORDERS,
            "What revenue does the hotel earn?",
        )
    ),
    "10.2": Question(
        _text(
            "A hotel closes a class whenever it has sold {x1} rooms for a night. On three nights "
            "the class closed. On a fourth it sold one room fewer than that limit, and on a fifth "
            "three fewer. Its demand is Poisson, with the same mean on each night, and the nights "
            "are independent.",
            "What is the maximum likelihood estimate of that mean?",
        ),
        decimals=1,
        large=True,
    ),
    "11.1": Question(
        _text(
            "A hotel with {N} rooms takes one booking more than it has rooms. Each guest shows up "
            "with probability {show}, independently of the others.",
            "On what percentage of such nights is a guest denied a room? Leave out the % sign.",
        ),
        decimals=1,
        varied={"show": tuple(thousandths / 1000 for thousandths in range(850, 981))},
    ),
    "11.2": Question(
        _text(
            "A hotel has {N} rooms. Each guest who has booked shows up with probability 0.7, "
            "independently of the others. A guest who gets a room pays {R1}. A guest who shows up "
            "and is denied a room pays nothing, and costs the hotel {R3}. A no-show pays nothing.",
            "What number of bookings gives the highest expected profit?",
        ),
        large=True,
    ),
    "12.1": Question(
        _text(
            f"{HOTEL} {MIXED}",
            BUDGET,
            "With half of the booking period left, what is the threshold for class 1?",
        ),
        decimals=2,
        large=True,
    ),
    "12.2": Question(
        _text(
            f"{HOTEL} {MIXED}",
            f"{BUDGET} {HINDSIGHT}",
            f"By how much does BudgetRatio's expected revenue fall short of hindsight's? {COMPUTE}",
        ),
        decimals=1,
        within=1,
    ),
}
