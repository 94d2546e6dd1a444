"""Changing single values in a TOML text, while its comments, order and spelling stay as they are.

A value is known by its dotted name, however the text spells that: under a header, quoted, dotted or in an inline table.
"""

import re
import tomllib
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import groupby
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array, InlineTable, Whitespace

from phaselens.core.errors import InputError
from phaselens.store.settings import flattened

_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(#[^\r\n]*)""")


def with_value(text: str, dotted_name: str, value: Any) -> str:
    """Return a TOML text with one value set, or removed if it is None.

    Raises InputError if that cannot be done without changing another value.
    """
    before = flattened(tomllib.loads(text))
    wanted = {name: one for name, one in (before | {dotted_name: value}).items() if one is not None}
    for edit in (_replace,) if dotted_name in before else (_add_to_table, _add_dotted):
        with suppress(TOMLKitError, tomllib.TOMLDecodeError, TypeError, ValueError):
            edited = edit(text, dotted_name, value)
            # By their text, since a NaN is not equal to itself.
            if repr(sorted(flattened(tomllib.loads(edited)).items())) == repr(sorted(wanted.items())):
                return edited
    raise InputError(f"{dotted_name} cannot be set in it as it is written")


def _paths(table: Mapping[str, Any], dotted_name: str) -> Iterator[tuple[str, ...]]:
    """Yield the keys that lead to each value with this dotted name."""
    for key, value in table.items():
        if not isinstance(value, dict):
            if key == dotted_name:
                yield (key,)
        elif dotted_name.startswith(f"{key}."):
            yield from ((key, *rest) for rest in _paths(value, dotted_name.removeprefix(f"{key}.")))


def _replace(text: str, dotted_name: str, value: Any) -> str:
    for *parents, key in _paths(tomllib.loads(text), dotted_name):
        document = tomlkit.parse(text)
        tables: list[Any] = [document]
        for parent in parents:
            tables.append(tables[-1][parent])
        table, old = tables[-1], tables[-1][key]
        if value is None and not any(isinstance(one, InlineTable) for one in tables):
            # Deleting the entry would delete its comments, so its line is marked, and then replaced by them.
            table[key] = marker = uuid.uuid4().hex
            inner_comments = _comments(old.as_string()) if isinstance(old, Array) else []
            text = "".join(
                "".join(f"{comment}\n" for comment in (*inner_comments, *_comments(line))) if marker in line else line
                for line in re.split(r"(?<=\n)", document.as_string())
            )
            continue
        if value is None:
            del table[key]
        elif isinstance(old, Array) and isinstance(value, list) and "\n" in old.as_string():
            table[key] = tomlkit.array(_array_text(old, value))
        else:
            table[key] = value
        text = document.as_string()
    return text


def _add_to_table(text: str, dotted_name: str, value: Any) -> str:
    document = tomlkit.parse(text if text.endswith("\n") or not text else text + "\n")
    name, _, key = dotted_name.partition(".")
    if not key:
        return _add_dotted(text, dotted_name, value)
    table: Any = document.setdefault(name, tomlkit.table())
    table[key] = value
    # tomlkit adds the line at the very end of the table, below any comment that introduces the next one.
    line = re.escape(f"{tomlkit.key(key).as_string()} = {tomlkit.item(value).as_string()}\n")
    return re.sub(rf"(?m)^((?:[ \t]*(?:#.*)?\r?\n)+)({line})(?=\s*\[)", r"\2\1", document.as_string())


def _add_dotted(text: str, dotted_name: str, value: Any) -> str:
    """Add a line after the last value that is in no table, since tomlkit would part a header from its comment."""
    body = tomlkit.parse(text).body
    head = tomlkit.document()
    for key, item in body:
        if key and (item.is_table() or item.is_aot()) and not key.is_dotted():
            break
        head.body.append((key, item))
    has_values = any(key for key, _ in head.body)
    while head.body and head.body[-1][0] is None and (has_values or not isinstance(head.body[-1][1], Whitespace)):
        head.body.pop()
    before = head.as_string()
    line = f"{tomlkit.key(dotted_name.split('.', 1)).as_string()} = {tomlkit.item(value).as_string()}\n"
    return before + ("\n" if before and not before.endswith("\n") else "") + line + text[len(before) :]


def _comments(text: str) -> list[str]:
    return [comment for comment in _STRING_OR_COMMENT.findall(text) if comment]


def _array_text(old: Array, values: list[str]) -> str:
    """Return an array of several lines with new values. A comment stays with the value that it stood beside or above.

    The comments of values that are removed go to the end.
    """
    lines = old.as_string().split("\n")
    comments = {number: "".join(_comments(line)) for number, line in enumerate(lines)}
    written = [
        (number, tomlkit.value(match[0]).unwrap())
        for number, line in enumerate(lines)
        for match in _STRING_OR_COMMENT.finditer(line)
        if not match[1]
    ]
    lines_with_values = {number for number, _ in written}
    indent = next((line.removesuffix(line.lstrip()) for line in lines[1:-1] if line.strip()), "    ")
    result = [f"[ {'' if 0 in lines_with_values else comments.pop(0)}".rstrip()]
    placed = zip(_source_lines(written, values), values, strict=True)
    for number, group in groupby(placed, key=lambda pair: pair[0]):
        first = max((other + 1 for other in lines_with_values if other < number), default=0)
        result += [indent + comment for above in range(first, number) if (comment := comments.pop(above, ""))]
        items = " ".join(f"{tomlkit.item(value).as_string()}," for _, value in group)
        result.append(f"{indent}{items}  {comments.pop(number, '')}".rstrip())
    return "\n".join([*result, *(indent + comment for comment in comments.values() if comment), "]"])


def _source_lines(written: list[tuple[int, str]], values: list[str]) -> list[int]:
    """Return the line on which each value stood, or else the one that it replaces; a negative number if neither."""
    old_values = [value for _, value in written]
    line_of = {value: number for number, value in written}
    for _, old_start, old_end, start, end in SequenceMatcher(None, old_values, values, autojunk=False).get_opcodes():
        removed = [number for number, value in written[old_start:old_end] if value not in values]
        added = [value for value in values[start:end] if value not in old_values]
        line_of |= dict(zip(added, removed, strict=False))
    return [line_of.get(value, -1 - index) for index, value in enumerate(values)]
