"""Aids for a class. The models import nothing from here.

The widgets are in `mrbcm.teaching.widgets`, since they need ipywidgets.
"""

from mrbcm.teaching.challenge import score
from mrbcm.teaching.exercises import Exercises
from mrbcm.teaching.game import Game

__all__ = ["Exercises", "Game", "score"]
