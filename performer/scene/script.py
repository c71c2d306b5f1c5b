"""Scripts: messages as text, with or without semicolons. Nothing in one is ever run as code."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from performer.scene.values import Message, Value, shown
from protocol.errors import BattutaError

# Variables can double each other, so what they expand to is counted.
MOST_VALUES = 4_000_000

_TOKEN = re.compile(
    r"""
      (?P<blank>  [\s\ufeff\u200b]+ | \#[^\n]* )
    | (?P<comment> \(\* )
    | (?P<code>   <\?.*?(?:\?>|\Z) )
    | (?P<string> "(?:\\.|[^"\\])*+" | '(?:\\.|[^'\\])*+' | [“„][^“”\n]*[”“] | ‘[^‘’\n]*’ )
    | (?P<open>   ["'][^\n;]* )
    | (?P<mark>   [;=()] )
    | (?P<word>   [^\s;=()"]+ )
    """,
    re.VERBOSE | re.DOTALL,
)
_NESTING = re.compile(r"\(\*|\*\)")
_ESCAPE = re.compile(r"""\\(["'\\])""")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?(?:[0-9]++[.,]?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*\+?")
_ADDRESS = re.compile(r"\.?/|[\w.-]+:\d+/")


class Statement(NamedTuple):
    line: int
    message: Message
    fault: str = ""  # why it cannot be read; only the message's address is known then


class _Token(NamedTuple):
    kind: str
    text: str
    line: int
    leads: bool  # whether it is the first on its line


def parse(text: str) -> Iterator[Statement]:
    variables: dict[str, list[Value]] = {}
    room = MOST_VALUES
    for tokens in _statements(list(_tokens(text))):
        head = tokens[0]
        address = head.text if head.kind == "word" else ""
        try:
            if _assigns(tokens, 0):
                variables[address] = values = _values(tokens[2:], variables, room)
            else:
                _check_head(head)
                values = _values(tokens[1:], variables, room)
                yield Statement(head.line, Message(address, values))
            room -= len(values)
        except BattutaError as error:
            yield Statement(head.line, Message(address, ()), str(error))


def write(messages: Iterable[Message]) -> str:
    """The script that `parse` reads as these messages."""
    return "".join(f"{' '.join([m.address, *map(_written, m.values)])};\n" for m in messages)


def _written(value: Value) -> str:
    if not isinstance(value, str):
        return repr(value)
    if _IDENTIFIER.fullmatch(value):
        return value
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _tokens(text: str) -> Iterator[_Token]:
    at, line, last_line = 0, 1, 0
    while found := _TOKEN.match(text, at):
        kind, end = found.lastgroup or "", found.end()
        if found[0] == "__END__":
            return
        if kind == "comment":
            closed = _comment_end(text, end)
            kind, end = ("blank", closed) if closed else (kind, len(text))
        lines = text.count("\n", at, end)
        if kind != "blank":
            yield _Token(kind, found[0], line, line > last_line)
            last_line = line + lines
        at, line = end, line + lines


def _comment_end(text: str, at: int) -> int | None:
    depth = 1
    for found in _NESTING.finditer(text, at):
        depth += 1 if found[0] == "(*" else -1
        if not depth:
            return found.end()
    return None


def _statements(tokens: list[_Token]) -> Iterator[list[_Token]]:
    """A statement ends at a semicolon, or where a line begins another."""
    run: list[_Token] = []
    depth = 0  # the messages in the brackets of a `watch` must not be taken for our own
    for i, token in enumerate(tokens):
        alone = token.kind in ("code", "comment")
        begins = token.leads and not depth and (_is_address(token) or _assigns(tokens, i))
        if alone or begins:
            yield from _by_line(run)
            run, depth = [], 0
        if alone:
            yield [token]
        elif token.text == ";":
            yield from filter(None, [run])
            run, depth = [], 0
        else:
            run.append(token)
            depth = max(0, depth + (token.text == "(") - (token.text == ")"))
    yield from _by_line(run)


def _by_line(run: list[_Token]) -> Iterator[list[_Token]]:
    """With no semicolon to say otherwise, a line that begins with a bare word stands alone."""
    start = 0
    if all(token.text != "(" for token in run):
        for i, token in enumerate(run):
            if i and token.leads and _IDENTIFIER.match(token.text):
                yield run[start:i]
                start = i
    yield from filter(None, [run[start:]])


def _is_address(token: _Token) -> bool:
    return token.kind == "word" and _ADDRESS.match(token.text) is not None


def _assigns(tokens: list[_Token], i: int) -> bool:
    return tokens[i].kind == "word" and i + 1 < len(tokens) and tokens[i + 1].text == "="


def _check_head(head: _Token) -> None:
    if head.kind == "code":
        raise BattutaError("JavaScript is not supported: no script runs code")
    if head.kind == "comment":
        raise BattutaError("this (* comment is never closed")
    if not _is_address(head):
        raise BattutaError(f"expected an address such as /ITL/scene/dot, got {shown(head.text)}")
    if not head.text.startswith(("/", "./")):
        raise BattutaError("addresses on other hosts are not supported")


def _values(tokens: list[_Token], variables: dict[str, list[Value]], room: int) -> list[Value]:
    values: list[Value] = []
    for kind, text, _, _ in tokens:
        if kind == "string":
            values.append(_ESCAPE.sub(r"\1", text[1:-1]))
        elif kind == "open":
            raise BattutaError("a string is never closed")
        elif text in "()":
            what = f"{values[0]} with brackets" if values else "a bracket"
            raise BattutaError(f"{what[:60]} is not supported (no events, no arithmetic)")
        elif text.startswith("$"):
            if text[1:] not in variables:
                raise BattutaError(f"the variable {shown(text)} is not defined")
            values += variables[text[1:]]
        elif _INTEGER.fullmatch(text):
            values.append(int(text))
        else:
            values.append(float(text.replace(",", ".")) if _FLOAT.fullmatch(text) else text)
        if len(values) > room:
            raise BattutaError(f"a script holds at most {MOST_VALUES:,} values")
    return values
