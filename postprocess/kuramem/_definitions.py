"""Finds the source of a function in memory, as a definition that depends on no evaluation."""

from __future__ import annotations

import ast
import copy
import dis
import linecache
from collections.abc import Iterator
from types import CodeType, FunctionType

Definition = ast.FunctionDef | ast.Lambda

# Python compiles a call differently if it knows that the name before the dot is an import.
_IGNORED = ("PUSH_NULL", "EXTENDED_ARG", "NOP")


def find(function: FunctionType) -> tuple[Definition, str]:
    """Returns a function's node, and the text that it is in.

    The node has no decorators or annotations, and no defaults. Raises ValueError unless
    it compiles to the function's code, since a file may have changed after it was imported.
    """
    code = function.__code__
    text = "".join(linecache.getlines(code.co_filename, function.__globals__))
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            first = min(one.lineno for one in (node, *getattr(node, "decorator_list", ())))
            if first == code.co_firstlineno and _compiles_to(bare := _stripped(node), code):
                return bare, text
    raise ValueError(f"Python has no source of {function.__name__}")


def _stripped(node: Definition) -> Definition:
    node = copy.deepcopy(node)
    if isinstance(node, ast.FunctionDef):
        node.decorator_list, node.returns = [], None
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
    for one in ast.walk(node.args):
        if isinstance(one, ast.arg):
            one.annotation = None
    return node


def _compiles_to(node: Definition, code: CodeType) -> bool:
    outer = ast.parse(f"def outer({', '.join(code.co_freevars)}): pass")
    if isinstance(node, ast.FunctionDef) and node.name not in code.co_freevars:
        node = copy.copy(node)
        node.name = "_inner"  # A call of its own name must remain that of a global.
    statement = ast.Expr(node) if isinstance(node, ast.Lambda) else node
    vars(outer.body[0])["body"] = [statement]
    compiled = compile(ast.fix_missing_locations(outer), "", "exec", dont_inherit=True)
    for _ in range(2):
        compiled = next(one for one in compiled.co_consts if isinstance(one, CodeType))
    return list(_steps(compiled)) == list(_steps(code))


def _steps(code: CodeType) -> Iterator[object]:
    """Yields what a code object does, apart from names and offsets that depend on its place."""
    yield code.co_varnames, code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    steps = [one for one in dis.get_instructions(code) if one.opname not in _IGNORED]
    for step in steps:
        yield step.opname.replace("METHOD", "ATTR").replace("CALL_ATTR", "CALL_FUNCTION")
        if isinstance(step.argval, CodeType):
            yield from _steps(step.argval)
        elif step.opcode in (*dis.hasjrel, *dis.hasjabs):
            yield sum(one.offset < step.argval for one in steps)
        elif isinstance(step.argval, frozenset):
            yield step.argval
        elif "<locals>" not in repr(
            step.argval
        ):  # Python 3.10 has inner functions' full names here.
            yield repr(step.argval)
