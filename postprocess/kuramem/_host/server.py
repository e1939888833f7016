"""Answers the program's requests in its child Python. src/function has the other end."""

from __future__ import annotations

import contextlib
import functools
import io
import json
import os
import signal
import sys
import textwrap
import traceback
from pathlib import Path

import numpy as np

from . import Refusal
from .archive import describe
from .calling import Call, Role, load
from .files import forget_name, is_file
from .fingerprints import fingerprint
from .loading import Modules, Shipped, locate, read
from .network import Network, read_network
from .roles import ROLES

_DESCRIBE_FIELDS = 3  # They are the function's name, the study's folder, and the role.
_CALL_FIELDS = 7  # They are the function's name, file and digest, and then those of a Call.
_LONGEST_MESSAGE = 1400


class _Server:
    def __init__(self, descriptor: int) -> None:
        self._input = open(descriptor, "rb", closefd=False)  # noqa: SIM115
        self._output = open(descriptor, "wb", closefd=False)  # noqa: SIM115
        self._codes: dict[tuple[str, Path], Modules | Shipped] = {}
        self._load = functools.cache(load)
        self._network = Network()  # The functions for batches run on the network that came last.

    def run(self) -> None:
        self._send("ready", sys.executable)
        while True:
            kind = self._receive().decode()
            if kind == "network":
                self._network = Network()  # Two networks may not fit into memory at once.
                self._network = read_network(self._receive)
                continue
            role = None if kind == "describe" else ROLES[kind]
            count = _CALL_FIELDS + role.field_count if role else _DESCRIBE_FIELDS
            fields = [self._receive() for _ in range(count)]
            name = os.fsdecode(fields[0])
            try:
                reply = self._call(role, fields) if role else self._describe(fields)
            except BaseException as error:
                # By the errno, the program tells a passing fault of the file system from a bug.
                is_of_files = isinstance(error, OSError) and not isinstance(error, ConnectionError)
                reply = [
                    "error",
                    _explain(name, error),
                    getattr(error, "errno", 0) if is_of_files else 0,
                ]
            with contextlib.suppress(AttributeError, OSError, ValueError):  # The user may close it.
                sys.stdout.flush()
            self._send(*reply)

    def _code(self, name: str, path: Path) -> Modules | Shipped:
        key = name.rpartition(":")[0], path
        if key not in self._codes:
            forget_name(path)
            if not is_file(path):
                raise Refusal(f"{name}: {os.uname().nodename} has no file {path}")
            self._codes[key] = read(name, path)
        return self._codes[key]

    def _describe(self, fields: list[bytes]) -> list[object]:
        name, folder, role = map(os.fsdecode, fields)
        path = locate(name, folder)
        code = self._code(name, path)
        function = self._load(name, ROLES[role], code)
        former = "" if code.former_digest == code.digest else code.former_digest
        kept = describe(code)
        names = [one + "!" * required for one, required in function.parameters.items()]
        names += ["*"] * function.takes_any + ["@phases"] * function.needs_phases()
        return ["described", path, code.digest, " ".join(names), code.source, former, *kept]

    def _call(self, role: Role, fields: list[bytes]) -> list[object]:
        name, location, expected = map(os.fsdecode, fields[:3])
        call = Call(*map(json.loads, fields[3:_CALL_FIELDS]))
        code = self._code(name, Path(location))
        if code.digest != expected:
            raise Refusal(
                f"{location}, or a module that it imports, has changed since the run began"
            )
        function = self._load(name, role, code)
        heard: dict[str, None] = {}  # The program says each warning once for all its ranks.
        function.warn = heard.setdefault
        if code.is_script:
            sys.modules["__main__"].__file__ = location  # Spawned workers load this file.
        kind, results, products = role.answer(function, call, fields[_CALL_FIELDS:], self._network)
        projections = [] if products is None else [fingerprint(products, function.tolerance)]
        return [kind, *projections, "\n".join(heard), *results]

    def _receive(self) -> bytes:
        header = self._input.read(8)
        field = self._input.read(size := int.from_bytes(header, "little"))
        if len(header) < 8 or len(field) < size:
            raise EOFError
        return field

    def _send(self, *fields: object) -> None:
        for field in fields:
            data = field.data if isinstance(field, np.ndarray) else memoryview(_encode(str(field)))
            self._output.write(data.nbytes.to_bytes(8, "little"))
            self._output.write(data)
        self._output.flush()


def _encode(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="replace")


def _explain(name: str, error: BaseException) -> str:
    """Returns an error's message with only the user's frames. A long one loses its middle."""
    ours = (f'  File "{_explain.__code__.co_filename}"', '  File "<frozen importlib')
    lines = [line for line in traceback.format_exception(error) if not line.startswith(ours)]
    lines = [line for line in lines if "/scipy/integrate/" not in line.partition("\n")[0]]
    lines = [textwrap.indent(line, "  ", bool) for line in lines]  # This marks one message.
    text = str(error) if isinstance(error, Refusal) else f"{name} failed:\n{''.join(lines)}"
    data = _encode(text.rstrip().replace("\0", " "))
    if len(data) > _LONGEST_MESSAGE:
        # An exception's own text may be the long part, and must not push out where it arose.
        cut = [line if len(line) < 500 else f"{line[:400]} ...\n" for line in lines]
        head, tail = _encode(f"{name[-200:]} failed:\n  ...\n"), _encode("".join(cut).rstrip())
        data = head + tail[len(head) - _LONGEST_MESSAGE :].partition(b"\n")[2]
    return data.decode(errors="ignore")


def serve(descriptor: int) -> None:
    """Answers the program on a socket until it closes that, or dies."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})  # The program has blocked it.
    os.set_inheritable(descriptor, False)
    sys.dont_write_bytecode = True
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"  # A function's worker processes import its file.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    with contextlib.suppress(OSError):  # The user's code may import the program's own package.
        program = Path(os.readlink(f"/proc/{os.getppid()}/exe"))
        sys.path.append(str(program.parent.parent / "share/kuramem/python"))
    with contextlib.suppress(EOFError, ConnectionError):
        _Server(descriptor).run()
