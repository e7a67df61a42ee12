"""Every make target, without make: `python make.py help`. The Makefile calls this file too."""

# Keep this file readable by old Pythons, so that they can say what is needed.
import os
import signal
import subprocess
import sys

OLDEST = (3, 11)

if __name__ == "__main__":
    root = os.path.dirname(os.path.realpath(__file__))
    if sys.version_info < OLDEST:
        # A .venv that was made with a newer Python can take over. Ask it for its version: its path
        # has several spellings, so that would not show whether it is the one that is running.
        check = "import sys; sys.exit(sys.version_info < " + str(OLDEST) + ")"
        for python in ("bin/python", "Scripts/python.exe"):
            python = os.path.join(root, ".venv", python)
            if os.path.exists(python) and subprocess.call([python, "-E", "-c", check]) == 0:
                signal.signal(signal.SIGINT, lambda *_: None)  # it hears Ctrl-C too, and tidies up
                sys.exit(subprocess.call([python, "-E", "-s", __file__] + sys.argv[1:]))
        cure = "py -3.13 make.py" if os.name == "nt" else "make PYTHON=python3.13"
        sys.exit("error: mrbcm needs Python 3.11 or later; try " + cure)
    sys.path.insert(0, root)
    from tools.launcher import main

    main()
