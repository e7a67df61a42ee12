"""How every command ends. This needs the standard library alone."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# Ctrl-C, `kill`, and a terminal that is closed, which Windows has no signal for.
STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def run(main: Callable[[], object]) -> None:
    """Run a command. Bad input ends it with one line, and a request to stop lets it tidy up."""
    before: dict[int, Any] = {}  # each signal's handler

    def stop(*_: object) -> None:
        for number in before:  # the request may come again, from make, while we are tidying up
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
            stream.reconfigure(encoding="utf-8", errors=stream.errors)  # else a pipe has no Ł
    with suppress(ValueError):  # only the main thread gets signals
        for number in STOPS:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):  # as under nohup
                before[number] = signal.signal(number, stop)
    try:
        main()
    except (ValueError, OSError) as error:
        if isinstance(error, OSError) and error.filename:
            sys.exit(f"error: {error.filename}: {error.strerror}")
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        before.clear()  # go on ignoring requests to stop, until the process has ended
        sys.exit("stopped; unfinished results were discarded")
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
