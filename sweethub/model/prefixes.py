"""The prefixes of several files as one table, in which every name that was declared still works."""

from collections.abc import Iterable
from typing import Self


class NumberedPrefix(str):
    """The name, such as ``ex2``, of a prefix whose own name another namespace had taken."""

    declared: str

    @classmethod
    def of(cls, declared: str, number: int) -> Self:
        name = cls(f"{declared or 'ns'}{number}")
        name.declared = declared
        return name


def declared_name(name: str) -> str:
    return name.declared if isinstance(name, NumberedPrefix) else name


def merged(declarations: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    """Each namespace under its first name, and then under its other ones."""
    distinct: dict[tuple[str, str], tuple[str, str]] = {}
    for name, namespace in declarations:
        distinct.setdefault((declared_name(name), namespace), (name, namespace))
    first = for_output(distinct.values())
    table: dict[str, str] = {}
    for name, namespace in dict.fromkeys((*first, *distinct.values())):
        free, number = name, 1
        while free in table:
            number += 1
            free = NumberedPrefix.of(declared_name(name), number)
        table[free] = namespace
    return tuple(table.items())


def for_output(prefixes: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    """Only the first name of each namespace."""
    names: dict[str, str] = {}
    for name, namespace in prefixes:
        names.setdefault(namespace, name)
    return tuple((name, namespace) for namespace, name in names.items())
