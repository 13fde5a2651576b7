"""The hub's built-ins in terms of what XSB's manual lists."""

import re

from sweethub.analysis.type_inference.values import ANY_INTEGER, Kind, Values

NUMBER, INTEGER = "number({})", "integer({})"
_DIVISOR, _SHIFT = "{} =\\= 0", "{} >= 0"
_INTEGERS = ((INTEGER,), (INTEGER,))

# Each function within is/2, and what each operand must be so that XSB raises no error.
ARITHMETIC: dict[tuple[str, int], tuple[str, tuple[tuple[str, ...], ...]]] = {
    ("add", 2): ("({0} + {1})", ((), ())),
    ("subtract", 2): ("({0} - {1})", ((), ())),
    ("multiply", 2): ("({0} * {1})", ((), ())),
    ("divide", 2): ("({0} / {1})", ((), (_DIVISOR,))),
    ("quotient", 2): ("({0} // {1})", ((INTEGER,), (INTEGER, _DIVISOR))),
    ("rem", 2): ("({0} rem {1})", ((INTEGER,), (INTEGER, _DIVISOR))),
    ("mod", 2): ("({0} mod {1})", ((INTEGER,), (INTEGER, _DIVISOR))),
    ("div", 2): ("(({0} - {0} mod {1}) // {1})", ((INTEGER,), (INTEGER, _DIVISOR))),
    ("power", 2): ("({0} ** {1})", ((), ())),
    ("negate", 1): ("(0 - {0})", ((),)),
    ("plus", 1): ("{0}", ((),)),
    ("round", 1): ("floor({0} + 0.5)", ((),)),
    ("roundHalfAway", 1): ("truncate({0} + sign({0}) * 0.5)", ((),)),
    ("bitAnd", 2): ("({0} /\\ {1})", _INTEGERS),
    ("bitOr", 2): ("({0} \\/ {1})", _INTEGERS),
    ("bitXor", 2): ("(({0} \\/ {1}) - ({0} /\\ {1}))", _INTEGERS),
    ("bitNot", 1): ("(-1 - {0})", ((INTEGER,),)),
    ("shiftLeft", 2): ("({0} << {1})", ((INTEGER,), (INTEGER, _SHIFT))),
    ("shiftRight", 2): ("({0} >> {1})", ((INTEGER,), (INTEGER, _SHIFT))),
    ("toDouble", 1): ("float({0})", ((),)),
    ("sqrt", 1): ("sqrt({0})", (("{} >= 0",),)),
    ("ln", 1): ("log({0})", (("{} > 0",),)),
    ("log10", 1): ("log10({0})", (("{} > 0",),)),
    **{(name, 1): (name + "({0})", (("abs({}) =< 1",),)) for name in ("asin", "acos")},
    **{(name, 2): (name + "({0}, {1})", ((), ())) for name in ("min", "max")},
    **{
        (name, 1): (name + "({0})", ((),))
        for name in "abs sign floor ceiling truncate exp sin cos tan atan".split()
    },
}
# The goals for each relation. A capitalised field, as {Item}, is a variable of their own.
RELATIONS: dict[tuple[str, int], tuple[str, ...]] = {
    ("isNumber", 1): ("number({0})",),
    ("isInteger", 1): ("integer({0})",),
    ("isFloat", 1): ("float({0})",),
    ("isCompound", 1): ("compound({0})",),
    ("isAtomic", 1): ("atomic({0})",),
    ("isString", 1): ("atom({0})",),
    ("isName", 1): ("atom({0})",),
    ("isSymbol", 1): ("atom({0})",),
    ("isList", 1): ("is_list({0})",),
    ("isEmptyList", 1): ("{0} == []",),
    ("isAtom", 1): ("atom({0})", "{0} \\== []"),
    ("member", 2): ("member({0}, {1})",),
    ("notMember", 2): ("is_list({1})", "\\+ member({0}, {1})"),
    ("listAppend", 3): ("append({0}, {1}, {2})",),
    ("selected", 3): ("is_list({1})", "select({0}, {1}, {2})"),
    ("between", 3): ("integer({0})", "integer({1})", "between({0}, {1}, {2})"),
    ("successor", 2): (
        "( integer({0}) -> {1} is {0} + 1 ; integer({1}), {0} is {1} - 1 )",
        "{0} >= 0",
    ),
}
# What XSB's test would take wrongly, so that it must not reach it.
MISTAKEN = {
    "isString": Kind.NAME,
    "isName": Kind.STRING,
    "isSymbol": Kind.STRING,
    "isAtom": Kind.STRING,
    "isCompound": Kind.LITERAL | Kind.TEMPORAL,
    "isAtomic": Kind.LITERAL | Kind.TEMPORAL,
}
# The same for functions other than those of is/2. Their value is {value}.
_BOTH_LISTS = ("is_list({0})", "is_list({1})")
FUNCTIONS: dict[tuple[str, int], tuple[str, ...]] = {
    ("length", 1): ("is_list({0})", "length({0}, {Size})", "{value} = {Size}"),
    ("gcd", 2): ("'$builtin:gcd'({0}, {1}, {value})",),
    ("first", 1): ("is_list({0})", "{0} = [{value}|_]"),
    ("rest", 1): ("is_list({0})", "{0} = [_|{value}]"),
    ("last", 1): ("is_list({0})", "append(_, [{value}], {0})"),
    ("reverse", 1): ("is_list({0})", "reverse({0}, {value})"),
    ("concatenate", 2): (*_BOTH_LISTS, "append({0}, {1}, {value})"),
    ("intersection", 2): (
        *_BOTH_LISTS,
        "findall({Item}, (member({Item}, {0}), \\+ \\+ member({Item}, {1})), {value})",
    ),
    ("except", 2): (
        *_BOTH_LISTS,
        "findall({Item}, (member({Item}, {0}), \\+ member({Item}, {1})), {value})",
    ),
    ("removeItem", 2): (
        "is_list({0})",
        "findall({Item}, (member({Item}, {0}), {Item} \\== {1}), {value})",
    ),
    ("integerList", 2): (
        *("integer({0})", "integer({1})", "{0} =< {1}"),
        "findall({Item}, between({0}, {1}, {Item}), {value})",
    ),
}


def _recased(first: str, last: str, shift: str) -> tuple[str, ...]:
    is_letter = f"{{Old}} >= {ord(first)}, {{Old}} =< {ord(last)}"
    change = f"( {is_letter} -> {{New}} is {{Old}} {shift} ; {{New}} = {{Old}} )"
    return (
        "atom_codes({0}, {Codes})",
        f"findall({{New}}, (member({{Old}}, {{Codes}}), {change}), {{Changed}})",
        "atom_codes({Text}, {Changed})",
        "{value} = {Text}",
    )


def _substring(end: str) -> tuple[str, ...]:
    return (
        "atom_length({0}, {Size})",
        "{Before} is min(max({1} - 1, 0), {Size})",
        f"{{Length}} is max({end} - {{Before}}, 0)",
        "sub_atom({0}, {Before}, {Length}, _, {Text})",
        "{value} = {Text}",
    )


# Those on strings, which are atoms here. XSB 3.2 searches with atom_concat/3, but not sub_atom/5.
ON_TEXT: dict[tuple[str, int], tuple[str, ...]] = {
    ("startsWith", 2): ("atom_concat({1}, _, {0})",),
    ("endsWith", 2): ("atom_concat(_, {1}, {0})",),
    ("contains", 2): ("atom_concat(_, {Rest}, {0})", "atom_concat({1}, _, {Rest})"),
    ("stringLength", 1): ("atom_length({0}, {Size})", "{value} = {Size}"),
    ("substring", 2): ("integer({1})", *_substring("{Size}")),
    ("substring", 3): ("integer({1})", "integer({2})", *_substring("min({1} + {2} - 1, {Size})")),
    ("upperCase", 1): _recased("a", "z", "- 32"),
    ("lowerCase", 1): _recased("A", "Z", "+ 32"),
}
ON_CHARACTERS = frozenset({"stringLength", "substring", "upperCase", "lowerCase"})  # bytes in XSB
JOINING = frozenset({"concat", "concatText", "toString"})
# What these give here, where none takes tagged text.
RESULTS = {
    **dict.fromkeys((*JOINING, "substring", "upperCase", "lowerCase"), Values(Kind.STRING)),
    **dict.fromkeys(("length", "stringLength", "gcd"), ANY_INTEGER),
}
# The predicates that a program carries if it needs them. An aggregate's list has its value first.
SUPPORT = {
    "$builtin:gcd": """\
'$builtin:gcd'(A, B, Result) :-
    integer(A), integer(B),
    ( B =:= 0 -> Result is abs(A) ; Rest is A rem B, '$builtin:gcd'(B, Rest, Result) ).""",
    "$aux:fold_sum": """\
'$aux:fold_sum'([], Sum, Sum).
'$aux:fold_sum'([[Value|_]|Rest], Before, Sum) :-
    number(Value), After is Before + Value, '$aux:fold_sum'(Rest, After, Sum).""",
    **{
        f"$aux:fold_{name}": f"""\
'$aux:fold_{name}'([], Best, Best) :- number(Best).
'$aux:fold_{name}'([[Value|_]|Rest], Before, Best) :-
    number(Value), number(Before), After is {name}(Before, Value),
    '$aux:fold_{name}'(Rest, After, Best)."""
        for name in ("min", "max")
    },
}
# What is imported from the module basics.
LIBRARY = frozenset({"member/2", "append/3", "length/2", "between/3", "reverse/2", "select/3"})


def imports_of(templates: tuple[str, ...]) -> set[str]:
    called = set(re.findall(r"\w+", " ".join(templates)))
    return {indicator for indicator in LIBRARY if indicator.partition("/")[0] in called}
