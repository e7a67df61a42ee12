"""What make.py runs. None of this is installed with the package.

launcher, environment, isolation, locks and edits run before anything is installed, so they use only
the standard library.
"""

import sys

# If JupyterLab has brought this module along, nbformat's validator spends over a second on loading
# it, to check a kind of address that notebooks do not have. Marked as absent, it is left out.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
