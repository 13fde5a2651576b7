"""Choosing the short atoms of the plain form, and putting them into finished text."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache

from sweethub.model import Constraint, Iri, KnowledgeBase, Query, Symbol, Term
from sweethub.model.names import stem
from sweethub.model.short_names import identifier_for, numbered, own_names
from sweethub.model.vocabulary import OWL, RDF, RDFS, SKOLEM, XSD, is_skolem, is_web_name

from .. import names
from ..name_table import NameTable
from ..predicates import known_names
from ..syntax.operators import Operators
from ..syntax.printer import atom_text

_WELL_KNOWN = (("rdf", RDF), ("rdfs", RDFS), ("owl", OWL), ("xsd", XSD))
_GOALS = {
    Constraint: (names.CONSTRAINT, "constraint_violated"),
    Query: (names.QUERY, "query_answer"),
}
# Of the support code, only these look at how an atom is spelled.
_READS_SPELLING = re.compile(rf"'{re.escape(names.SUPPORT)}(?:_name|isBlank)'|atom_concat\('<")
_NAMESPACE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[\w!#$%&()*+,./:;=?@~-]*", re.ASCII)
_PREFIX = re.compile(r"[A-Za-z][\w-]*", re.ASCII)
_ESCAPE = r"\\x[0-9a-f]+\\|\\."
_QUOTED = re.compile(rf"""'(?:[^'\\]|{_ESCAPE})*'|"(?:[^"\\]|{_ESCAPE})*\"""")
_OURS = re.compile(r"'[$<][^'\n]*'")


class Shortener:
    def __init__(self, table: NameTable) -> None:
        self.table = table
        self._short = {atom_text(atom): short for short, atom in table.atoms.items()}
        self._prefixes = sorted(table.prefixes.items(), key=lambda entry: -len(entry[1]))
        self._token = cache(self._shortened)

    def __call__(self, text: str) -> str:
        """Terms or goals as the printer gives them."""
        return _QUOTED.sub(lambda found: self._token(found[0]), text) if self.table else text

    def support(self, text: str) -> str:
        """Support code has comments and character codes, in which a quote starts no atom."""
        return _OURS.sub(lambda found: self._token(found[0]), text)

    def _shortened(self, token: str) -> str:
        if token in self._short:
            return self._short[token]
        for prefix, start in self._prefixes:
            if token.startswith(f"'{start}"):
                local = token[len(start) + 1 : -2 if start.startswith("<") else -1]
                is_bare = re.fullmatch(r"[a-z]\w*", prefix + local, re.ASCII)
                return prefix + local if is_bare else f"'{prefix}{local}'"
        return token


def short_atoms(
    kb: KnowledgeBase,
    predicates: Sequence[Term],
    terms: Collection[Term],
    support: Sequence[str],
    reserved: Collection[str] = (),
) -> NameTable:
    """``predicates`` are the names of the program's predicates, and ``terms`` all its terms.

    Where a built-in looks at the text of an atom, only the names that are never values get short.
    No short atom is one of the ``reserved``.
    """
    symbols = {name.name for name in (*predicates, *terms) if isinstance(name, Symbol)}
    iris = sorted((term for term in terms if isinstance(term, Iri)), key=lambda iri: iri.text)
    symbols.update(reserved)
    table, operators = NameTable(), Operators()

    def is_taken(text: str) -> bool:
        return text in symbols or text in table.atoms or text in known_names() or text in operators

    if any(map(_READS_SPELLING.search, support)):
        named = [n for n in dict.fromkeys(predicates) if isinstance(n, Iri) and n not in terms]
    else:
        named = own_names([*predicates, *iris])
        table.prefixes = _prefixes(kb, predicates, iris, symbols)
    for name in named:
        table.atoms[numbered(_identifier(name, kb), is_taken)] = names.atom_for(name)
    for kind, (atom, wish) in _GOALS.items():
        if any(isinstance(statement, kind) for statement in kb.statements):
            table.atoms[numbered(wish, is_taken)] = atom
    if support:
        table.prefixes[_free("builtin", "_", {*symbols, *table.atoms})] = names.SUPPORT
    return table


def _identifier(name: Iri, kb: KnowledgeBase) -> str:
    """``foaf_knows``, for an IRI that cannot be written with its prefix."""
    if not is_web_name(name):
        return identifier_for(name)
    known = (p for p, namespace in (*kb.prefixes, *_WELL_KNOWN) if name.text.startswith(namespace))
    prefix = next(known, "") or stem(Iri(name.text[: _split_point(name)]))
    return identifier_for(Symbol(f"{prefix}_{stem(name)}"))


def _split_point(iri: Iri) -> int:
    return max(map(iri.text.rfind, "#/")) + 1


def _prefixes(
    kb: KnowledgeBase, predicates: Sequence[Term], values: Sequence[Iri], symbols: set[str]
) -> dict[str, str]:
    """The author's prefixes, and one for each other namespace that is worth it."""
    declared = {
        namespace: name
        for name, namespace in (*_WELL_KNOWN, *kb.prefixes)
        if _NAMESPACE.fullmatch(namespace)
    }
    longest_first = sorted(declared, key=len, reverse=True)
    uses: Counter[str] = Counter()
    for iri in (*predicates, *predicates, *values):  # one predicate is worth a prefix
        if isinstance(iri, Iri) and is_web_name(iri):
            known = next((n for n in longest_first if iri.text.startswith(n)), "")
            uses[known or iri.text[: _split_point(iri)]] += 1
    taken = {symbol for symbol in symbols if ":" in symbol}
    prefixes: dict[str, str] = {}
    for namespace in sorted(uses, key=lambda namespace: namespace not in declared):
        if namespace in declared or (uses[namespace] > 1 and _NAMESPACE.fullmatch(namespace)):
            wishes = (declared.get(namespace, ""), stem(Iri(namespace)).lower(), "ns")
            wish = next(filter(_PREFIX.fullmatch, wishes))
            prefixes[_free(wish, ":", {*taken, *prefixes})] = f"<{namespace}"
    blank = (iri.text for iri in values if is_skolem(iri))
    for start in dict.fromkeys(re.findall(rf"(?m)^{SKOLEM}[a-z0-9]+_", "\n".join(blank))):
        prefixes[_free("_", ":", {*taken, *prefixes})] = names.atom_for(Iri(start))
    return prefixes


def _free(wish: str, end: str, taken: Iterable[str]) -> str:
    """A prefix with which nothing else starts."""
    starts = {text[: text.find(end, len(wish)) + 1] for text in taken}
    prefix, number = wish + end, 1
    while prefix in starts:
        number += 1
        prefix = f"{wish}{number}{end}"
    return prefix
