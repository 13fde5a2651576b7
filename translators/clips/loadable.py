"""A program without state as constructs alone, which is how ``load`` wants it."""

from sweethub.model import KnowledgeBase, Statement
from sweethub.model.procedural_code import AssertFacts
from sweethub.model.productions import Command, Deffacts

from .made_names import made_name


def loadable(kb: KnowledgeBase) -> KnowledgeBase:
    statements: list[Statement] = []
    for s in kb.statements:
        if not isinstance(s, Command):
            statements.append(s)
        elif isinstance(s.code, AssertFacts):
            name = made_name(s.code.facts[0].relation, len(statements) + 1, s.origin.source)
            statements.append(Deffacts(name=name, facts=s.code.facts, origin=s.origin))
    return kb.with_statements(statements)
