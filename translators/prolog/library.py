"""Which of the hub's built-ins each pure Prolog built-in is."""

from fractions import Fraction

from sweethub.model import Double, Expression, Operation

from .predicates import Indicator

COMPARISONS = {
    "<": "less",
    "=<": "lessOrEqual",
    ">": "greater",
    ">=": "greaterOrEqual",
    "=:=": "sameValue",
    "=\\=": "otherValue",
}
COMPARISON_SIGNS = {name: sign for sign, name in COMPARISONS.items()}

# The standard order of terms: the relation, and whether its arguments change places.
ORDERINGS = {
    "@<": ("standardLess", False),
    "@=<": ("standardLessOrEqual", False),
    "@>": ("standardLess", True),
    "@>=": ("standardLessOrEqual", True),
}

_SAME_TESTS = {
    "number": "isNumber",
    "integer": "isInteger",
    "string": "isString",
    "is_list": "isList",
}
TEST_NAMES = {name: test for test, name in _SAME_TESTS.items()}
TYPE_TESTS = _SAME_TESTS | {
    "atom": "isAtom",
    "atomic": "isAtomic",
    "compound": "isCompound",
    "float": "isFloat",
}

# Prolog answers these at once, whatever is bound later.
TESTS: frozenset[Indicator] = frozenset(
    {(name, 1) for name in (*TYPE_TESTS, "var", "nonvar", "ground")}
    | {(name, 2) for name in (*ORDERINGS, "==", "\\==", "\\=")}
)
# The reader of bodies gives these their meaning, as it does the control constructs.
READ_IN_PLACE: frozenset[Indicator] = TESTS | {
    *((name, 0) for name in ("!", "true", "otherwise", "fail", "false", "undefined")),
    ("memberchk", 2),
}
# The hub's built-ins for these need ground lists, so prelude.pl has clauses for them as well.
ALSO_ON_PARTIAL_LISTS = frozenset({("member", 2), ("append", 3), ("select", 3), ("delete", 3)})

# Within is/2. These have our value for any exact numbers, so they are written as they are read.
_TOTAL: dict[Indicator, str] = {
    ("+", 2): "add",
    ("-", 2): "subtract",
    ("*", 2): "multiply",
    ("-", 1): "negate",
    ("+", 1): "plus",
    ("round", 1): "roundHalfAway",
    **{(name, 1): name for name in ("abs", "sign", "floor", "ceiling", "truncate")},
    **{(name, 2): name for name in ("min", "max")},
}
TOTAL_FUNCTIONS = {(name, arity): text for (text, arity), name in _TOTAL.items()}
# On doubles the others raise an error at an infinity, or choose otherwise between 1 and 1.0.
TOTAL_ON_DOUBLES = frozenset({"negate", "plus", "abs"})
ARITHMETIC: dict[Indicator, str] = _TOTAL | {
    ("/", 2): "divide",
    ("rdiv", 2): "divide",
    ("//", 2): "quotient",
    ("**", 2): "power",
    ("^", 2): "power",
    ("integer", 1): "roundHalfAway",
    ("ceil", 1): "ceiling",
    ("trunc", 1): "truncate",
    ("rationalize", 1): "plus",
    ("rational", 1): "plus",
    ("float", 1): "toDouble",
    ("log", 1): "ln",
    ("atan", 2): "atan2",
    ("/\\", 2): "bitAnd",
    ("\\/", 2): "bitOr",
    ("xor", 2): "bitXor",
    ("\\", 1): "bitNot",
    ("<<", 2): "shiftLeft",
    (">>", 2): "shiftRight",
    **{(name, 2): name for name in ("rem", "div", "mod", "gcd", "atan2")},
    **{(name, 1): name for name in ("sqrt", "exp", "log10", "sin", "cos", "tan")},
    **{(name, 1): name for name in ("asin", "acos", "atan")},
}
_ARITHMETIC_NAMES = frozenset(ARITHMETIC.values())

# Predicates with the same arguments as a relation of the hub.
RELATIONS: dict[Indicator, str] = {
    ("dif", 2): "different",
    ("unify_with_occurs_check", 2): "identical",
    ("between", 3): "between",
    ("succ", 2): "successor",
    ("member", 2): "member",
    ("append", 3): "listAppend",
    ("select", 3): "selected",
    ("nth0", 3): "itemFrom0",
    ("nth1", 3): "itemFrom1",
}

# Predicates whose last argument is computed from the others, by these functions in turn.
FUNCTIONS: dict[Indicator, tuple[str, ...]] = {
    ("length", 2): ("length",),
    ("last", 2): ("last",),
    ("msort", 2): ("sortedItems",),
    ("sort", 2): ("sortedItems", "distinctValues"),
    ("list_to_set", 2): ("distinctValues",),
    ("subtract", 3): ("except",),
    ("delete", 3): ("removeItem",),
    ("intersection", 3): ("intersection",),
    ("numlist", 3): ("integerList",),
    ("sum_list", 2): ("sumList",),
    ("sumlist", 2): ("sumList",),
    ("max_list", 2): ("maxList",),
    ("min_list", 2): ("minList",),
    ("atom_length", 2): ("toString", "stringLength"),
    ("string_length", 2): ("toString", "stringLength"),
    ("upcase_atom", 2): ("toString", "upperCase", "toSymbol"),
    ("downcase_atom", 2): ("toString", "lowerCase", "toSymbol"),
    ("string_upper", 2): ("toString", "upperCase"),
    ("string_lower", 2): ("toString", "lowerCase"),
}

# What may follow findall/3 for the two to be an aggregate.
LIST_AGGREGATES: dict[Indicator, str] = {
    ("length", 2): "count",
    ("sum_list", 2): "sum",
    ("sumlist", 2): "sum",
    ("max_list", 2): "max",
    ("min_list", 2): "min",
}

DATATYPE_TESTS = frozenset({"hasDatatype", "lacksDatatype", "outsideDatatype"})
# These spell a double as Prolog does, and their definitions spell it as `toString` does.
SPELLING_DOUBLES = frozenset(
    "textOf textCodes textChars textNumber paddedNumber joinText splitText splitName textSplit "
    "subText".split()
)
# What only Prolog's own words can say: support.pl has no definition of these.
READ_ONLY = frozenset({"writtenText", "fixedText", "charType", "codeType"})
CHANGING_CASE = frozenset({"upperCase", "lowerCase"})  # in Prolog, by the locale

# The functions that may give a double though none goes in.
DOUBLE_MAKERS = frozenset(
    {"power", "toDouble", "ln", "sqrt", "exp", "log10", "atan2"}
    | {"sin", "cos", "tan", "asin", "acos", "atan"}
)


def is_number(expression: Expression) -> bool:
    """Whether an expression's value, if it has one, is sure to be a number."""
    if isinstance(expression, Operation):
        return expression.function.name in _ARITHMETIC_NAMES
    return isinstance(expression, int | Fraction | Double)
