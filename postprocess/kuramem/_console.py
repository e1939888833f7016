"""Runs the program, and passes what it prints to sys.stderr, which in a notebook is the cell."""

from __future__ import annotations

import codecs
import contextlib
import errno
import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

_ERROR = "kuramem: error: "
_ERASE = "\033[K"  # Ends each drawing of the progress bar.
_UP = "\033[A"  # Takes back the newline that follows a drawing.

_inputs: set[int] = set()  # The writing end of each running program's standard input.


def _close_inputs() -> None:
    """Closes the input pipes in a forked child, where they would keep the parent's runs going."""
    while _inputs:
        os.close(_inputs.pop())


os.register_at_fork(after_in_child=_close_inputs)


@contextlib.contextmanager
def _input_pipe() -> Iterator[tuple[int, int]]:
    """A pipe that only this process can write, so that it ends when this process does."""
    reading, writing = os.pipe()
    _inputs.add(writing)
    try:
        yield reading, writing
    finally:
        _inputs.discard(writing)
        os.close(writing)
        os.close(reading)


class Console:
    """Shows the program's output, each line as `edit` leaves it, and holds back its error."""

    def __init__(self, edit: Callable[[str], str]) -> None:
        self._edit = edit
        self._bar_width = 0
        self._error: str | None = None
        self._in_error = False
        self._last_lines: list[str] = []

    def run(self, command: Sequence[str], environment: Mapping[str, str]) -> int:
        """The exit status. An exception such as KeyboardInterrupt stops the program first.

        The program also stops when its input ends, and so when this process dies, even by SIGKILL.
        """
        environment = {**environment, "TERM": "xterm", "KURAMEM_STOP_ON_INPUT": "1"}
        with _input_pipe() as (stdin, control):
            # The program draws its bar only on a terminal, and otherwise prints an occasional line.
            ours, theirs = os.openpty() if _can_redraw() else os.pipe()
            # The child inherits this, so it misses a terminal's Ctrl-C. _follow stops it instead,
            # in the same way as in a notebook.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                try:
                    process = subprocess.Popen(
                        command, stdin=stdin, stdout=theirs, stderr=theirs, env=environment
                    )
                finally:
                    os.close(theirs)
                return self._follow(process, ours, control, mask)
            finally:
                os.close(ours)
                self._draw_bar("")
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def failure(self) -> str:
        """The program's error, or else the last that it or its launcher printed."""
        return self._error or "\n".join(self._last_lines).strip()

    def _follow(
        self, process: subprocess.Popen[bytes], source: int, control: int, mask: Iterable[int]
    ) -> int:
        try:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            self._show(source)
            return process.wait()
        except BaseException:
            # The byte tells rank 0 why. The signal, which the program passes on at once, reaches
            # every rank. The program saves what is finished.
            os.write(control, b"\n")
            process.send_signal(signal.SIGUSR1)
            try:
                self._show(source)
                process.wait()
            finally:  # A second Ctrl-C ends the wait. A result file is sound at any moment.
                process.terminate()
                process.wait()
            raise

    def _show(self, source: int) -> None:
        for piece, end in _pieces(source):
            text = self._edit(piece.replace(_UP, "").strip("\r"))
            if end == _ERASE:
                self._draw_bar(text)
            elif self._bar_width and not text:
                continue
            elif text.startswith(_ERROR):
                self._in_error = self._error is None
                self._error = self._error or text.removeprefix(_ERROR)
            elif self._in_error and text.startswith("  "):  # A traceback.
                self._error = f"{self._error}\n{text}"
            elif self._error is not None:  # All else that follows is the launcher's banner.
                self._in_error = self._in_error and not text.startswith("-----")
            else:
                self._last_lines = [*self._last_lines[-19:], text]
                self._draw_bar("")
                _write(text + "\n")

    def _draw_bar(self, text: str) -> None:
        """Notebooks know the carriage return but cannot erase, so the old bar is written over."""
        if text or self._bar_width:
            _write("\r" + text.ljust(self._bar_width) + ("" if text else "\r"))
        self._bar_width = len(text)


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)


def _can_redraw() -> bool:
    if "ipykernel" in sys.modules:
        return True
    return bool(sys.stderr and sys.stderr.isatty()) and os.environ.get("TERM") != "dumb"


def _pieces(source: int) -> Iterator[tuple[str, str]]:
    """Yields each line or progress bar with its terminator, until the program closes the pipe."""
    decoder, rest = codecs.getincrementaldecoder("utf-8")("replace"), ""
    while chunk := _read(source):
        *parts, rest = re.split(f"(\n|{re.escape(_ERASE)})", rest + decoder.decode(chunk))
        yield from zip(parts[::2], parts[1::2], strict=True)
    if rest:
        yield rest, "\n"


def _read(source: int) -> bytes:
    try:
        return os.read(source, 65536)
    except OSError as error:
        if error.errno == errno.EIO:  # How a terminal tells that its other end is closed.
            return b""
        raise
