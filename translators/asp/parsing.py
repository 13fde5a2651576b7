"""One statement through clingo's own parser."""

import re
from collections.abc import Iterator

from clingo.ast import AST, ASTType, parse_string

from sweethub.model import Atom, Constraint, Origin, Query, Statement, Symbol

from . import notes
from .expressions import Expressions, Words
from .plain import Legend
from .scanner import StatementError, Tokens
from .statements import RuleReader

_MESSAGE = re.compile(r"<string>:(\d+):(\d+)\S* error: (?:syntax error, |lexer error, )?(.*)")


def read_statement(
    keyword: str, prefix: str, tokens: Tokens, legend: Legend, origin: Origin
) -> Iterator[Statement]:
    """``prefix`` goes before the tokens, to make a query or an old spelling clingo's syntax."""
    shift = tokens.start - len(prefix) - 1
    words = Words(tokens, shift)
    for node in _parse(prefix + tokens.masked(), tokens, shift):
        for variant in node.unpool() if ";" in tokens.words else [node]:
            if keyword == "#compute":
                for literal in variant.body:
                    read = Expressions(words, legend)
                    violated = [read.literal(literal, negated=True)]
                    yield Constraint(RuleReader(read, origin).body([], violated), origin=origin)
            else:
                yield from _convert(keyword, variant, Expressions(words, legend), tokens, origin)


def _convert(
    keyword: str, node: AST, read: Expressions, tokens: Tokens, origin: Origin
) -> Iterator[Statement]:
    reader = RuleReader(read, origin)
    if keyword == "?-":
        yield Query(reader.body(node.body), origin)
    elif node.ast_type is ASTType.Rule:
        yield from reader.rule(node)
    elif node.ast_type is ASTType.Definition:
        rank = int(tokens.words[-1] == "[override]")
        definition = Atom(notes.CONSTANT, (Symbol(node.name), read.term(node.value), rank))
        yield reader.rule_for(definition, [])
    elif node.ast_type is ASTType.ShowTerm:
        yield reader.rule_for(Atom(notes.SHOWN_TERM, (read.term(node.term),)), node.body)
    else:
        raise read.refusal("asp-directive", f"this form of {keyword} is not read", node)


def _parse(text: str, tokens: Tokens, shift: int) -> list[AST]:
    nodes: list[AST] = []
    messages: list[str] = []
    try:
        parse_string(text, nodes.append, logger=lambda _, message: messages.append(message))
    except RuntimeError:
        found = next(filter(None, map(_MESSAGE.match, messages)), None)
        offset = shift + int(found[2]) if found and found[1] == "1" else tokens.offsets[-1]
        offset = min(max(offset, tokens.start), tokens.offsets[-1])
        message = found[3] if found else "this is not a statement"
        if offset in tokens.offsets:  # name the word, rather than its class
            word = tokens.words[tokens.offsets.index(offset)]
            message = re.sub(r"<[A-Z]+>", lambda _: word, message, count=1)
        raise StatementError(message, offset) from None
    return nodes[1:]  # the first is an implied "#program base."
