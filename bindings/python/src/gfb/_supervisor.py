"""Runs a command so that however it ends, it leaves one line and no half-written file.

VTK, netCDF and HDF5 can crash on an altered file, so the work is done in a child process.
"""

from __future__ import annotations

import ctypes
import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

PR_SET_PDEATHSIG = 1


def stage_prefix(process: int) -> str:
    """How the names of a process's hidden folders begin."""
    return f".gfb-{process}-"


def supervise(work: Callable[[], int], output: Path, complain: Callable[[str], None]) -> NoReturn:
    """Exits with the status of `work`, which stages its files in or beside `output`."""
    signals = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signals.append(signal.SIGHUP)
    if not hasattr(os, "fork"):
        _work(work, signals)
    # Signals wait until both processes have their handlers.
    signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    if not (child := os.fork()):
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))
        # What those libraries print themselves goes nowhere.
        sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        _work(work, signals)
    for number in signals:
        signal.signal(number, lambda *_: os.kill(child, signal.SIGTERM))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, signals)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    for folder in (output, output.absolute().parent) if status else ():
        for stage in folder.glob(f"{stage_prefix(child)}*"):
            shutil.rmtree(stage, ignore_errors=True)
    if status == -signal.SIGKILL:
        complain("the work was killed, perhaps for lack of memory")
    elif status < 0:
        complain(f"cut or altered, it seems: the library that reads it crashed ({signal.strsignal(-status)})")
    sys.exit(1 if status < 0 else status)


def _work(work: Callable[[], int], signals: list[signal.Signals]) -> NoReturn:
    sys.unraisablehook = _unraisable
    for number in signals:
        signal.signal(number, _interrupt)
    try:
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, signals)
        status = work()
    except KeyboardInterrupt:
        print("gfb: interrupted", file=sys.stderr)
        status = 130
    sys.stderr.flush()
    # After a failed write, netCDF's copy of HDF5 would crash as it shuts down.
    os._exit(status)


def _interrupt(number: int, frame: object) -> None:
    """A second signal must not cut the cleaning up short."""
    error = sys.exc_info()[1]
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    if not error:
        raise KeyboardInterrupt


def _unraisable(event: Any) -> None:
    """An interrupt that lands in a destructor is lost there, so it is sent again."""
    if isinstance(event.exc_value, KeyboardInterrupt):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGTERM]).start()
