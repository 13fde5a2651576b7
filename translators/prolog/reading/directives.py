"""Directives. Those that declare something are honoured; none is ever run."""

from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import TypeAlias

from sweethub.model import Origin, Predicate, Symbol, Term
from sweethub.model.terms import NIL, is_list_cell, split_list

from ..moded_tables import TableMode
from ..predicates import Indicator, known_libraries
from ..syntax.operators import FIXITIES, MOST
from ..syntax.parser import Syntax
from .program import (
    InvalidError,
    Program,
    RefusalError,
    arguments,
    indicator_of,
    operands,
    predicate_of,
    unqualified,
)

# These change how a program is compiled or checked, but none of its answers.
_WITHOUT_EFFECT = {
    *("discontiguous", "encoding", "style_check", "public", "volatile", "meta_predicate", "index"),
    *("export", "use_subsumptive_tabling", "use_variant_tabling", "compiler_options", "true"),
    *("det", "license", "mode", "module_transparent"),
}
_FLAGS_WITHOUT_EFFECT = {
    *("occurs_check", "prefer_rationals", "unknown", "optimise", "verbose", "verbose_load"),
    *("stack_limit", "table_space", "generate_debug_info", "encoding", "table_subsumptive"),
    *("max_table_subgoal_size", "max_table_subgoal_size_action"),
}
_LOADERS = ("include", "consult", "ensure_loaded", "use_module", "reexport", "autoload")
_DOUBLE_QUOTES = ("string", "codes", "chars", "atom")

Declaration: TypeAlias = tuple[int, str, str]  # the arguments of op/3
# Takes note of a file to load, and gives the operators that it brings along.
Load: TypeAlias = Callable[[str, Origin, Syntax], list[Declaration]]


class Directives:
    def __init__(self, program: Program, syntax: Syntax, load: Load) -> None:
        self.exported_operators: list[Declaration] = []
        self.refused_library: str | None = None
        self._program = program
        self._syntax = syntax
        self._load_file = load

    def obey(self, directive: Term, origin: Origin) -> list[Term]:
        """Honour the declarations, and give the goals that Prolog would run."""
        goals = map(unqualified, operands(directive, ","))
        return [goal for goal in goals if not self._obey(goal, origin)]

    def _obey(self, goal: Term, origin: Origin) -> bool:
        name, _ = indicator_of(goal) or ("", 0)
        match name, arguments(goal):
            case "table", (declared,):
                for indicator, mode in _declared(declared):
                    self._program.tabled.add(predicate := self._program.claim(indicator))
                    if mode:
                        self._program.modes[predicate] = mode
            case "dynamic" | "multifile" | "thread_local", (declared, *_):
                self._program.declared.update(map(self._program.claim, indicators_in(declared)))
            case "auto_table", ():
                self._program.all_tabled = True
            case "module", (_, exports):
                self._export(exports)
            case "op", (priority, kind, names):
                self._declare_operators(priority, kind, names, goal)
            case "set_prolog_flag", (Symbol(flag), value):
                self._set_flag(flag, value, goal)
            case "import", (imported,) if indicator_of(imported) == ("from", 2):
                module = arguments(imported)[1]
                if not (isinstance(module, Symbol) and module.name in known_libraries()):
                    self._load(module, origin)
            case _ if is_list_cell(goal):
                self._load(goal, origin)
            case _, (files, *imports) if name in _LOADERS:
                _check_imports(imports)
                self._load(files, origin)
            case _:
                return name in _WITHOUT_EFFECT
        return True

    def _export(self, exports: Term) -> None:
        exported: set[Predicate] = set()
        for export in items_of(exports):
            if indicator_of(export) == ("op", 3):
                priority, kind, names = arguments(export)
                self._declare_operators(priority, kind, names, export)
            else:
                exported.update(map(predicate_of, indicators_in(export)))
        self._program.exports = exported

    def _declare_operators(self, priority: Term, kind: Term, names: Term, goal: Term) -> None:
        for name in map(unqualified, items_of(names)):
            match priority, kind, name:
                case int(level), Symbol(fixity), Symbol(text) if (
                    0 <= level <= MOST and fixity in FIXITIES and text != ","
                ):
                    self._declare((level, fixity, text))
                case _:
                    remedy = "write it as in op(700, xfx, likes)"
                    raise InvalidError("bad-directive", "op/3 declares no operator", goal, remedy)

    def _declare(self, operator: Declaration) -> None:
        self._syntax.operators.declare(*operator)
        # Past its first directive, a module keeps its operators to itself.
        if self._program.exports is None:
            if operator in self.exported_operators:
                self.exported_operators.remove(operator)
            self.exported_operators.append(operator)

    def _set_flag(self, flag: str, value: Term, goal: Term) -> None:
        if flag == "double_quotes" and isinstance(value, Symbol) and value.name in _DOUBLE_QUOTES:
            self._syntax.double_quotes = value.name
        elif flag not in _FLAGS_WITHOUT_EFFECT:
            raise RefusalError("prolog-flag", f"the Prolog flag {flag} is not supported", goal)

    def _load(self, files: Term, origin: Origin) -> None:
        for file in items_of(files):
            is_library = indicator_of(file) == ("library", 1)
            path = _path(arguments(file)[0] if is_library else file)
            if is_library and (path not in known_libraries() or _solves_constraints(path)):
                self.refused_library = path
                cause = (
                    "solves constraints, which rules cannot" if _solves_constraints(path) else ""
                )
                message = f"library({path}) {cause or 'is not supported'}"
                raise RefusalError("prolog-library", message, file)
            if not is_library:
                self._include(path, origin)

    def _include(self, path: str, origin: Origin) -> None:
        if not PurePosixPath(path).suffix:
            path += ".P" if origin.source.name.endswith(".P") else ".pl"
        for operator in self._load_file(path, origin, self._syntax):
            self._declare(operator)


def _solves_constraints(library: str) -> bool:
    return library.startswith("clp") or library in ("chr", "bounds", "simplex")


def items_of(term: Term) -> list[Term]:
    return split_list(term)[0] if term is NIL or is_list_cell(term) else [term]


def _path(file: Term) -> str:
    segments = [part.name if isinstance(part, Symbol) else part for part in operands(file, "/")]
    texts = [segment for segment in segments if isinstance(segment, str)]
    if len(texts) < len(segments):
        message = "a file can only be named by its path"
        raise RefusalError("prolog-directive", message, file, "write the path in quotes")
    return "/".join(texts)


def _check_imports(imports: list[Term]) -> None:
    for listed in imports:
        for item in items_of(
            arguments(listed)[0] if indicator_of(listed) == ("except", 1) else listed
        ):
            if indicator_of(item) == ("as", 2):
                message = "importing a predicate under another name is not supported"
                raise RefusalError("prolog-directive", message, item)


def indicators_in(declared: Term) -> Iterator[Indicator]:
    return (indicator for indicator, _ in _declared(declared))


def _declared(declared: Term) -> Iterator[tuple[Indicator, TableMode | None]]:
    pending = [declared]
    while pending:
        part = unqualified(pending.pop())
        name, _ = indicator_of(part) or ("", 0)
        match name, arguments(part):
            case "/" | "//", (functor, int(arity)) if indicator := indicator_of(
                unqualified(functor)
            ):
                yield (indicator[0], arity + (2 if name == "//" else 0)), None
            case ("," | "[|]", (_, _)) | ("[]", ()):
                pending += arguments(part)
            case "as", (inner, options):
                _check_options(options)
                pending.append(inner)
            case _, modes if name:
                yield (name, len(modes)), _table_mode(name, part)
            case _:
                raise InvalidError("bad-directive", "expected a predicate, as in p/2", declared)


def _table_mode(name: str, declared: Term) -> TableMode | None:
    modes = enumerate(map(indicator_of, arguments(declared)))
    match [(place, mode) for place, mode in modes if mode not in (None, ("+", 0), ("index", 0))]:
        case []:
            return None
        case [(place, ("min" | "max" as function, 0))]:
            return TableMode(function, place)
    message = (
        f"the answers that the table of {name} keeps can depend on their order: only one argument"
        " may have a mode, and only min or max"
    )
    remedy = "table the best value alone, and find what goes with it in a second predicate"
    raise RefusalError("prolog-table-modes", message, declared, remedy)


def _check_options(options: Term) -> None:
    for option in operands(options, ","):
        if indicator_of(option) in (("max_answers", 1), ("answer_abstract", 1)):
            message = "a table that gives up on some answers is not supported"
            raise RefusalError("prolog-table-modes", message, option)
