"""The many ways of giving statements to a session, as one knowledge base."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Atom, Compound, Iri, KnowledgeBase, Rule, Statement, Symbol
from sweethub.model.builder import merge
from sweethub.model.notation import statement_text
from sweethub.model.reification import unreify_rules
from sweethub.reading import loading

_NAME = "<session>"


def gather(given: object, scope: KnowledgeBase, context: Context) -> KnowledgeBase:
    """``scope`` lends its prefixes to text, and the place from which includes are found."""
    return merge(_read(given, scope, context))


def _read(given: object, scope: KnowledgeBase, context: Context) -> Iterator[KnowledgeBase]:
    if isinstance(given, str):
        yield loading.parse_statements(given, scope, context, _NAME)
    elif isinstance(given, Statement):
        yield KnowledgeBase((given,))
    elif isinstance(given, Atom):
        yield _stated([Rule(given)], context)
    elif isinstance(given, Compound | Symbol | Iri):
        yield _stated(unreify_rules(given), context)
    elif isinstance(given, list | tuple | set | frozenset | Iterator):
        for part in given:
            yield from _read(part, scope, context)
    else:
        yield loading.load([given], context)


def _stated(rules: list[Rule], context: Context) -> KnowledgeBase:
    """Going through their text checks the rules, and gives messages a line to quote."""
    text = "\n".join(map(statement_text, rules))
    return loading.parse_statements(text, KnowledgeBase(), context, _NAME)
