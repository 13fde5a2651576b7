"""Names in a query whose prefix stands for different namespaces in different files."""

import re
from collections import defaultdict
from collections.abc import Iterable

from sweethub.jobs.context import Context
from sweethub.model import Facts, Iri, KnowledgeBase, Statement, Term
from sweethub.model.notation.terms import spellable
from sweethub.model.prefixes import declared_name
from sweethub.model.traversal import body_of, head_of, label_of, own_terms, subformulas, subterms

_STRING = r'"(?:[^"\\]|\\.)*"'
# Quoted text and comments are matched too, so that nothing inside them is taken for a name.
_PREFIXED_NAME = re.compile(
    rf"(?P<prefix>\w+)\#(?P<local>\w+|{_STRING})|{_STRING}|'(?:[^'\\]|\\.)*'|//.*"
)


def has_ambiguous_prefixes(prefixes: Iterable[tuple[str, str]]) -> bool:
    return any(declared_name(name) != name for name, _ in prefixes)


def disambiguated(text: str, kb: KnowledgeBase, context: Context) -> str:
    """The text with each such name under the prefix of the namespace in which ``kb`` has it."""
    meanings = _meanings(kb.prefixes) if has_ambiguous_prefixes(kb.prefixes) else {}
    used = {found["prefix"] for found in _PREFIXED_NAME.finditer(text)} & meanings.keys()
    used -= set(re.findall(r"\bprefix\s+(\w+)", text))
    if not used:
        return text
    known = _iris(kb.statements)

    def settled(found: re.Match[str]) -> str:
        if found["prefix"] not in used:
            return found[0]
        local = found["local"]
        spellings = [
            f"{name}#{local}"
            for name, namespace in meanings[found["prefix"]]
            if Iri(namespace + local.strip('"')) in known
        ]
        if len(spellings) > 1:
            message = f"the files declare the prefix {found['prefix']} for several namespaces"
            remedy = f"{found[0]} is taken from the first; for another, write {spellings[1]}"
            context.warn("ambiguous-prefix", message, remedy=remedy)
        return spellings[0] if spellings else found[0]

    return _PREFIXED_NAME.sub(settled, text)


def _meanings(prefixes: tuple[tuple[str, str], ...]) -> dict[str, list[tuple[str, str]]]:
    """For each name that several namespaces have, their prefixes as they are typed."""
    groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for (name, _), typed in zip(prefixes, spellable(prefixes), strict=True):
        groups[declared_name(name)].append(typed)
    return {group[0][0]: group for group in groups.values() if len(group) > 1}


def _iris(statements: Iterable[Statement]) -> set[Term]:
    terms: set[Term] = set()
    for statement in statements:
        if isinstance(statement, Facts):
            terms.update([statement.predicate.name], *statement.rows)
        for formula in subformulas((*head_of(statement), *body_of(statement))):
            terms.update(subterms(own_terms(formula)))
        if (label := label_of(statement)) is not None:
            terms.add(label)
    return {term for term in subterms(terms) if isinstance(term, Iri)}
