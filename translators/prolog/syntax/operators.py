"""The table of operators."""

from typing import NamedTuple

MOST = 1200

# SWI-Prolog's table, and then what XSB adds.
_STANDARD = """
1200 xfx :- --> =>
1200 fx :- ?-
1150 fx dynamic discontiguous initialization meta_predicate module_transparent multifile
1150 fx public table thread_local thread_initialization volatile
1105 xfy |
1100 xfy ;
1050 xfy -> *->
1000 xfy ,
900 fy \\+
800 xfx :=
700 xfx < = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<
600 xfy :
500 yfx + - /\\ \\/
400 yfx * / // mod rdiv << >> rem div xor
200 xfx **
200 xfy ^
200 fy - + \\
1170 fx import export index use_subsumptive_tabling use_variant_tabling
1160 xfx from
900 fy not tnot
"""

FIXITIES = {
    "fy": "prefix",
    "fx": "prefix",
    "xfx": "infix",
    "xfy": "infix",
    "yfx": "infix",
    "xf": "postfix",
    "yf": "postfix",
}


class Operator(NamedTuple):
    """``left`` and ``right`` are the highest priorities that its operands may have."""

    priority: int
    left: int
    right: int


class Operators:
    def __init__(self) -> None:
        self.prefix: dict[str, Operator] = {}
        self.infix: dict[str, Operator] = {}
        self.postfix: dict[str, Operator] = {}
        for priority, kind, *names in map(str.split, _STANDARD.strip().splitlines()):
            for name in names:
                self.declare(int(priority), kind, name)

    def __contains__(self, name: str) -> bool:
        return name in self.prefix or name in self.infix or name in self.postfix

    def declare(self, priority: int, kind: str, name: str) -> None:
        """As op/3 does: the priority 0 removes an operator."""
        table: dict[str, Operator] = getattr(self, FIXITIES[kind])
        if priority:
            left, right = priority - (kind[0] != "y"), priority - (kind[-1] != "y")
            table[name] = Operator(priority, left, right)
        else:
            table.pop(name, None)
