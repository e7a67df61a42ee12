"""The chapters' claims, each held against the table in outputs/tables that it rests on.

A test writes the sentence with the table's numbers, finds it in the notebook, and checks what its
words assert. So neither can change alone. No notebook is run. A worked example, which has no
table, is worked again here.
"""

import nbformat
import numpy as np
import pandas as pd

from tests.oracles import ROOT

MODELS = ["MRBCMa", "MRBCMb", "MRBCMc"]
HEURISTICS = ["MRWCM", "MeanDemand", "MRBCMb", "MRBCMc", "EMSRb"]


def says(chapter, *phrases):
    """The chapter's prose, or the code that titles its figures, has each phrase."""
    (path,) = ROOT.glob(f"notebooks/{chapter:02}_*.ipynb")
    text = " ".join(cell.source for cell in nbformat.read(path, 4).cells).replace("**", "")
    for phrase in phrases:
        assert phrase in text, f"chapter {chapter} does not say what its table does: {phrase}"


def table(name, keys=2):
    return pd.read_csv(ROOT / f"outputs/tables/{name}.csv", index_col=list(range(keys)))


def every(conditions):
    values = np.asarray(conditions)
    return values.size > 0 and values.all()
