"""The hub's names and literals as Prolog terms, and back. Prolog has only atoms for them all.

An IRI is ``'<http://example.org/a>'``, and one of the hub's own is ``'$aux:name'``. A symbol that
would be mistaken for something else is ``'$symbol:name'``.
"""

import re
from urllib.parse import quote

from sweethub.model import Compound, Iri, Row, Symbol, Term, Typed, Var
from sweethub.model.datatypes import literal
from sweethub.model.names import percent_decoded
from sweethub.model.terms import is_list_cell, make_list, split_list
from sweethub.model.vocabulary import RESERVED_PREFIXES

from .predicates import HOOKS, SYSTEM, home_of
from .syntax.operators import Operators

WRITTEN = "% Written by sweethub, for SWI-Prolog 9.\n"  # how a program made from rules starts
WRITTEN_FOR_XSB = "% Written by sweethub, for XSB.\n"
# What such a program says if it has doubles, which leave no floats for its decimals.
FLOATS_ARE_DOUBLES = "% Floats are doubles here, so a decimal such as 2.5 is the rational 5r2.\n"
QUERY = "$query"  # '$query'(['X'=X]) :- Body.
CONSTRAINT = "$violation"  # '$violation' :- Body.
SUPPORT = "$builtin:"  # the predicates of support.pl
VARIADIC = "*"  # ends the name of a support predicate that takes its operands as a list
AGGREGATE = SUPPORT + "aggregate"  # as aggregate_all/4, but it does not evaluate the value
LIST = SUPPORT + "list"  # '$builtin:list'(Value, Keys, Goal, List)
EXACT_IS = SUPPORT + "is"  # as is/2, with each float taken as the decimal that it spells
EXACT_COMPARISON = SUPPORT + "holds"  # '$builtin:holds'(A < B), likewise
GENERATED = SUPPORT + "generated"  # in prelude.pl
TYPED = "$typed"  # '$typed'("2020", '<http://www.w3.org/2001/XMLSchema#gYear>')
TAGGED = "$tagged"  # '$tagged'("chat", fr)
STRING = "$string"  # '$string'("%ED%A0%80"), for what Prolog text cannot hold: half a UTF-16 pair

_OWN_PREFIXES = {f"${name}:": iri for name, iri in RESERVED_PREFIXES.items() if name != "builtin"}
_ABSOLUTE_IRI = re.compile(r"<[A-Za-z][A-Za-z0-9+.-]*:.*>", re.DOTALL)
_SURROGATE = re.compile("[\ud800-\udfff]")
_OPERATORS = Operators()
# Everyday words among the built-ins, which a program may define and which we never call.
_REPLACEABLE = frozenset(
    """
    name/2 skip/1 skip/2 see/1 seen/0 tell/1 told/0 get/1 get/2 rule/2 rule/3 version/0 version/1
    license/1 license/2 sleep/1 shift/1 flag/3
    """.split()
)


def has_surrogate(text: str) -> bool:
    return not text.isascii() and _SURROGATE.search(text) is not None


def percent_encoded(text: str) -> str:
    return quote(text, errors="surrogatepass")


def _escaped(kind: str, text: str) -> str:
    return f"${kind}%:{percent_encoded(text)}" if has_surrogate(text) else f"${kind}:{text}"


def atom_for(name: Symbol | Iri) -> str:
    """The text of the atom that stands for a name, before any quoting."""
    if isinstance(name, Symbol):
        text = name.name
        # SWI-Prolog takes '.'(A, B) for a look-up in a dict.
        mistakable = text.startswith("$") or text == "." or _ABSOLUTE_IRI.fullmatch(text)
        return _escaped("symbol", text) if mistakable or has_surrogate(text) else text
    if has_surrogate(name.text) or not _ABSOLUTE_IRI.fullmatch(f"<{name.text}>"):
        return _escaped("iri", name.text)
    for prefix, namespace in _OWN_PREFIXES.items():
        if name.text.startswith(namespace):
            return prefix + name.text.removeprefix(namespace)
    return f"<{name.text}>"


def predicate_atom(name: Symbol | Iri, arity: int) -> str:
    """Like `atom_for`, but also kept apart from the predicates that Prolog gives a meaning."""
    if (
        isinstance(name, Symbol)
        and f"{name.name}/{arity}" not in _REPLACEABLE
        and (
            not name.name[:1].isalnum()
            or name.name in _OPERATORS
            or name.name.endswith(" tabled")
            or home_of(name.name, arity) in (SYSTEM, HOOKS, "aggregate")
        )
    ):
        return _escaped("symbol", name.name)
    return atom_for(name)


def name_of(atom: Symbol) -> Symbol | Iri:
    """The inverse of `atom_for` and `predicate_atom`."""
    text = atom.name
    if text.startswith("<"):
        return Iri(text[1:-1]) if _ABSOLUTE_IRI.fullmatch(text) else atom
    if not text.startswith("$"):
        return atom
    kind, colon, rest = text.partition(":")
    if colon and kind in ("$symbol", "$symbol%", "$iri", "$iri%"):
        rest = percent_decoded(rest) if kind.endswith("%") else rest
        return Iri(rest) if kind.startswith("$iri") else Symbol(rest)
    namespace = _OWN_PREFIXES.get(kind + colon)
    return Iri(namespace + rest) if namespace else atom


def name_of_text(atom: str) -> Symbol | Iri:
    return name_of(Symbol(atom))


def term_of(term: Term) -> Term:
    """The hub's term for a term as it was parsed."""
    if isinstance(term, Symbol):
        return name_of(term)
    if not isinstance(term, Compound):
        return term
    if is_list_cell(term):
        items, tail = split_list(term)
        return make_list([term_of(item) for item in items], term_of(tail))
    functor, args = term_of(term.functor), terms_of(term.args)
    if (special := _literal_of(term.functor, args)) is not None:
        return special
    return term if functor is term.functor and args == term.args else Compound(functor, args)


def terms_of(terms: Row) -> Row:
    for term in terms:
        if type(term) is not Var:
            return tuple([term if type(term) is Var else term_of(term) for term in terms])
    return terms


def _literal_of(functor: Term, args: tuple[Term, ...]) -> Term | None:
    name = functor.name if isinstance(functor, Symbol) else ""
    match args:
        case (str(lexical), Iri() as datatype) if name == TYPED:
            return literal(lexical, datatype)
        case (str(lexical), Symbol(language)) if name == TAGGED and language:
            return literal(lexical, language=language)
        case (str(text),) if name == STRING:
            return percent_decoded(text)
    return None


def literal_parts(term: Typed) -> tuple[str, tuple[Term, Term]]:
    """The functor and the arguments of the term that stands for a typed literal."""
    if term.language:
        return TAGGED, (term.lexical, Symbol(term.language))
    return TYPED, (term.lexical, term.datatype)
