"""The sliders and buttons. They hold no logic: that is in `explorer` and `game`."""

from html import escape
from itertools import chain
from typing import Any

from mrbcm import SCENARIOS, Scenario, paper
from mrbcm.report.notebook import as_html
from mrbcm.report.style import png
from mrbcm.teaching.explorer import FORMATS, view
from mrbcm.teaching.game import INN, TYPICAL, Game

try:
    import ipywidgets as w
except ModuleNotFoundError:
    raise ModuleNotFoundError("Widgets need one more package: %pip install ipywidgets") from None

OWN = "Your levels"


def _tables() -> w.HTML:
    """A place for tables, which then look as they do elsewhere in JupyterLab."""
    return w.HTML().add_class("jp-RenderedHTMLCommon")


class Explorer(w.VBox):
    """Sliders for a scenario with three classes and for its allocations, starting from A1."""

    def __init__(self) -> None:
        def slider(label: str, value: float, most: int, least: int = 0, step: int = 1) -> Any:
            return w.IntSlider(
                value, min=least, max=most, step=step, description=label, continuous_update=False
            )

        a1 = SCENARIOS["A1"]
        self.capacity = slider("Capacity", a1.capacity, 600)
        self.revenues = [slider(f"Fare {i + 1}", a1.revenues[i], 2000, 50, 50) for i in range(3)]
        self.means = [
            slider(f"Demand {i + 1}", a1.means[i], m) for i, m in enumerate((600, 200, 200))
        ]
        self.reserves = [slider(f"Allocation {i}", 0, a1.capacity) for i in (2, 3)]
        policies = [*paper.METHODS[1:], "MeanDemand", "EMSRb", OWN]
        self.method = w.Dropdown(options=policies, value="MRBCMa", description="Policy")
        self.picture, self.table = w.Image(format="png", layout={"max_width": "720px"}), _tables()
        columns = [[self.capacity, self.method, *self.reserves], self.revenues, self.means]
        controls = w.HBox([w.VBox(column) for column in columns], layout={"flex_flow": "row wrap"})
        super().__init__([controls, self.table, self.picture])

        self._drawing = False
        for control in chain(*columns):
            control.observe(self._moved, "value")
        self.redraw()

    def _moved(self, change: Any) -> None:
        if not self._drawing:  # a redraw moves the allocations' sliders itself
            self.redraw(own_levels=change.owner in self.reserves)

    def redraw(self, own_levels: bool = False) -> None:
        """Bring the figure and the table in line with the controls."""
        self._drawing = True
        try:
            capacity = self.capacity.value
            revenues, means = ([s.value for s in group] for group in (self.revenues, self.means))
            if own_levels:
                self.method.value = OWN
            # Class 1 gets what is left; if nothing is, class 2 gives way.
            top = min(self.reserves[1].value, capacity)
            middle = min(self.reserves[0].value, capacity - top)
            own = (capacity - middle - top, middle, top)
            policy = own if self.method.value == OWN else self.method.value
            shown = view(Scenario(capacity, revenues, means), policy)
            for slider, level in zip(self.reserves, shown.levels[1:], strict=True):
                slider.max, slider.value = capacity, level
            self.picture.value, self.table.value = png(shown.figure), as_html(shown.table, FORMATS)
        finally:
            self._drawing = False


class BookingGame(w.VBox):
    """Buttons over a `Game`. Playing again takes the next seed, so a class stays in step."""

    def __init__(self, seed: int = TYPICAL, scenario: Scenario = INN) -> None:
        classes = zip(scenario.names, scenario.revenues, scenario.means, strict=True)
        offers = "; ".join(f"{mean:g} {name} orders at {price:g}" for name, price, mean in classes)
        self.accept = w.Button(description="Accept", button_style="primary")
        self.refuse = w.Button(description="Refuse")
        self.again = w.Button(description="Play again")
        self.accept.on_click(lambda _: self._decide(True))
        self.refuse.on_click(lambda _: self._decide(False))
        self.again.on_click(lambda _: self._start(self.seed + 1, scenario))
        self.clock = w.FloatProgress(max=1, description="Time gone")
        self.status, self.result = w.HTML(), _tables()
        rules = f"You have {scenario.capacity} units. On average there are {escape(offers)}."
        buttons = w.HBox([self.accept, self.refuse, self.again])
        super().__init__([w.HTML(rules), self.clock, self.status, buttons, self.result])
        self.add_class("tex2jax_ignore").add_class("mathjax_ignore")  # a name may hold a $
        self._start(seed, scenario)

    def _start(self, seed: int, scenario: Scenario) -> None:
        self.seed, self.game, self.result.value = seed, Game(seed, scenario), ""
        self._refresh()

    def _decide(self, accept: bool) -> None:
        if self.game.order:  # a quick click may arrive after the last order
            self.game.decide(accept)
            self._refresh()

    def _refresh(self) -> None:
        game, s = self.game, self.game.scenario
        self.accept.disabled = self.refuse.disabled = game.order is None
        if game.order:
            self.clock.value, i = game.order
            self.status.value = (
                f"Order {len(game.decisions) + 1}: <b>{escape(s.names[i])}, at {s.revenues[i]:g}"
                f"</b>. Units left: {game.left}. Time gone: {self.clock.value:.0%}."
            )
            return
        self.clock.value = 1
        missed = len(game.orders) - len(game.decisions)
        self.status.value = f"Sold out. Orders missed: {missed}." if missed else "Time is up."
        mistakes = game.mistakes().head(5)
        self.result.value = as_html(game.scores()) + (
            "<b>The decisions that cost most, in expected revenue</b>"
            + as_html(mistakes, {"Time": ".0%", "Bid price": ".1f", "Cost": ".1f"})
            if len(mistakes)
            else "<b>Every decision was the best on what you could know.</b>"
        )
