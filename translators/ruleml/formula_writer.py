"""Terms and formulas as RuleML 1.03."""

import re
from collections.abc import Container, Set

from sweethub.model import (
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Choice,
    Compound,
    Conditional,
    Disjunction,
    Exists,
    Expression,
    External,
    Forall,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Naf,
    Neg,
    Operation,
    Or,
    Row,
    Rule,
    Scoped,
    Symbol,
    Term,
    Typed,
    Var,
    reification,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins import comparison
from sweethub.model.builtins.vocabularies import SWRL
from sweethub.model.datatypes import as_literal
from sweethub.model.formulas import conjuncts
from sweethub.model.numbers import integer_text
from sweethub.model.reification import reify, unreify
from sweethub.model.slots import arrange_slots, is_slot
from sweethub.model.terms import NIL, is_list_cell, split_list

from . import spelling
from .markup import Lines, Names, block, builtin_iri, inline, one_line
from .spelling import fits_xml, is_plain_iri, variable_text, xml_attribute, xml_text

_SIGNS = {function: sign for sign, function in spelling.OPERATORS.items()}
_PAIR_TAGS: dict[Term, str] = {
    names.MEMBER: "InstanceOf",
    names.SUBCLASS: "SubclassOf",
    names.EQUAL: "Equal",
}
_REST_ROLES: dict[Term, str] = {names.MORE_ARGUMENTS: "repo", names.MORE_SLOTS: "resl"}
# The schemas have no global <And> or <Or>, so those cannot stand directly under <Reify>.
_REIFIED = {reification.NAF, reification.NEG, reification.CALL, *names.MOLECULE_ARITIES}
# The types that xsi:type can name: those of XML Schema 1.0 that need no further declaration.
_SCHEMA_TYPE = re.compile(
    re.escape(names.XSD) + "(string|normalizedString|token|language|Name|NCName|NMTOKEN|anyURI"
    "|boolean|decimal|float|double|integer|(nonPositive|nonNegative|positive|negative)Integer"
    "|long|int|short|byte|unsigned(Long|Int|Short|Byte)|hexBinary|base64Binary"
    "|duration|dateTime|date|time|g(YearMonth|Year|MonthDay|Month|Day))"
)
_LANGUAGE = re.compile(r"[a-z]{1,8}(-[a-z0-9]{1,8})*")


class FormulaWriter:
    def __init__(self, kb: KnowledgeBase, prefixes: Container[str]) -> None:
        self._prefixes = prefixes
        self.names = Names("iri", kb, prefixes)
        self.anonymous: Set[Var] = frozenset()
        self._leaves: dict[Term, str] = {}

    def term(self, term: Expression) -> str:
        if isinstance(term, Operation):
            return inline("Expr", self._function(term), *map(self.term, term.args))
        if term in self.anonymous:
            return "<Var/>"
        return self._leaves.get(term) or self._new_term(term)

    def _new_term(self, term: Term) -> str:
        if isinstance(term, Compound):
            return self._compound(term)
        if isinstance(term, Var):
            return self._leaves.setdefault(term, inline("Var", xml_text(variable_text(term))))
        return self._leaves.setdefault(term, self._constant(term))

    def _constant(self, term: Term) -> str:
        if term is NIL:
            return "<Plex/>"
        typed = as_literal(term)
        data = None if typed is None else self._data(typed)
        return data or self.names.individual("Ind", term)

    def _data(self, typed: Typed) -> str | None:
        datatype = typed.datatype.text
        if not fits_xml(typed.lexical):
            return None
        if _LANGUAGE.fullmatch(typed.language):
            attributes = f' xml:lang="{typed.language}"'
        elif _SCHEMA_TYPE.fullmatch(datatype):
            attributes = f' xsi:type="xs:{datatype.removeprefix(names.XSD)}"'
        elif not typed.language and is_plain_iri(datatype, self._prefixes):
            attributes = f" sweethub:datatype={xml_attribute(datatype)}"
        else:
            return None
        return inline("Data", xml_text(typed.lexical), attributes=attributes)

    def _function(self, operation: Operation) -> str:
        iri, sign = builtin_iri(operation), _SIGNS.get(operation.function, "")
        if sign and len(operation.args) == 2:
            return inline("Fun", sign, attributes=' per="value"')
        return inline("Fun", attributes=f' per="value" iri={xml_attribute(iri)}')

    def _compound(self, term: Compound) -> str:
        if is_list_cell(term):
            items, tail = split_list(term)
            rest = "" if tail is NIL else inline("repo", self.term(tail))
            return inline("Plex", *map(self.term, items), rest)
        if (typed := as_literal(term)) and (data := self._data(typed)):
            return data
        if (formula := _reified_formula(term)) is not None:
            return inline("Reify", one_line(self.formula(formula)))
        args = self.arguments(term.args)
        if term.functor is spelling.PLEX and _is_slotted(term.args):
            return inline("Plex", args)
        if isinstance(term.functor, Symbol | Iri):
            return inline("Expr", self.names.operator("Fun", term.functor), args)
        return inline("Uniterm", inline("op", self.term(term.functor)), args)

    def arguments(self, args: Row) -> str:
        if Compound in map(type, args) and _has_roles(args):
            return "".join(map(self._argument, args))
        return "".join(map(self.term, args))

    def ground_arguments(self, args: Row) -> str:
        try:
            return "".join(map(self._leaves.__getitem__, args))
        except KeyError:  # a compound term, or a constant that is written for the first time
            return self.arguments(args)

    def _argument(self, arg: Term) -> str:
        if isinstance(arg, Compound) and (role := _role(arg)):
            return inline(role, *map(self.term, arg.args))
        return self.term(arg)

    def formula(self, formula: Formula, concluded: bool = False) -> Lines:
        match formula:
            case Atom():
                return [self.atom(formula)]
            case Builtin():
                return [self._builtin(formula, concluded)]
            case Naf(inner) | Neg(inner):
                return block(type(formula).__name__, [self.formula(inner, concluded)])
            case And() | Or():
                parts = [self.formula(part, concluded) for part in formula.parts]
                return block(type(formula).__name__, parts)
            case Implies(condition, conclusion):
                return self.implies(self.formula(condition), self.formula(conclusion, concluded))
            case Exists(variables, inner) | Forall(variables, inner):
                declared = [["".join(map(self.term, variables)) or "<Var/>"]]
                return block(type(formula).__name__, [*declared, self.formula(inner, concluded)])
            case Aggregate(function, result, terms, body):
                rule = self.implies(self.body(body), [self.atom(Atom(Symbol(function), terms))])
                start = self.names.marker("Rel", spelling.AGGREGATE) + self.term(result)
                return block("Atom", [[start], block("Reify", [rule])])
            case Scoped(atom, target):
                args = inline("Reify", self.atom(atom)), self.term(target)
                return [inline("Atom", self.names.marker("Rel", spelling.SCOPED), *args)]
        return self._of_answer_sets(formula)

    def _of_answer_sets(
        self, formula: Conditional | AggregateAtom | Choice | Disjunction | External
    ) -> Lines:
        terms: Row = ()
        match formula:
            case External(atom, value):
                args = inline("Reify", self.atom(atom)), self.term(value)
                return [inline("Atom", self.names.marker("Rel", spelling.EXTERNAL), *args)]
            case Conditional(conclusion, condition, terms):
                marker = spelling.CONDITIONAL
                literals = list(map(self._concluded, conclusion))
                then = literals[0] if len(literals) == 1 else block("And", literals)
                reified = [self.implies(self.body(condition), then)]
            case Disjunction(elements):
                marker, reified = spelling.DISJUNCTION, list(map(self.formula, elements))
            case _:
                marker = spelling.CHOICE if type(formula) is Choice else spelling.AGGREGATE_ATOM
                terms = (formula.function, *(part for guard in formula.guards for part in guard))
                reified = list(map(self.formula, formula.elements))
        start = self.names.marker("Rel", marker) + "".join(map(self.term, terms))
        return block("Atom", [[start], *(block("Reify", [part]) for part in reified)])

    def _concluded(self, literal: Formula) -> Lines:
        if not isinstance(literal, Naf):
            return self.formula(literal)
        relation = self.names.marker("Rel", spelling.HOLDS)
        return block("Atom", [[relation], block("Reify", [self.formula(literal)])])

    def body(self, body: Body) -> Lines:
        return self.formula(body[0] if len(body) == 1 else And(body))

    def implies(self, body: Lines, head: Lines, meta: str = "", style: str = "") -> Lines:
        parts = [[meta] if meta else [], block("if", [body]), block("then", [head])]
        return block("Implies", parts, f' style="{style}"' if style else "")

    def atom(self, atom: Atom, meta: str = "") -> str:
        if not atom.neg:
            return self._molecule(atom, meta) or self._plain_atom(atom, meta)
        # In a condition, a negated <Equal> would say only that the sides are not known to be equal.
        molecule = None if atom.name is names.EQUAL else self._molecule(atom, "")
        return inline("Neg", meta, molecule or self._plain_atom(atom, ""))

    def _plain_atom(self, atom: Atom, meta: str) -> str:
        args = self.arguments(atom.args)
        if isinstance(atom.name, Symbol | Iri):
            return f"<Atom>{meta}{self.names.relation('Rel', atom.name)}{args}</Atom>"
        return inline("Uniterm", meta, inline("op", self.term(atom.name)), args)

    def _molecule(self, atom: Atom, meta: str) -> str | None:
        if names.MOLECULE_ARITIES.get(atom.name) != len(atom.args):
            return None
        if atom.name in _PAIR_TAGS:
            return inline(_PAIR_TAGS[atom.name], meta, *map(self.term, atom.args))
        bounds = _cardinalities(*atom.args[3:]) if atom.name is names.SIGNATURE else ""
        if atom.name in (names.VALUE, names.FLAG):
            tag = "Atom"
        elif atom.name in (names.SIGNATURE, names.FLAG_SIGNATURE) and bounds is not None:
            tag = "Signature"
        else:
            return None
        subject, *slot = map(self.term, atom.args[:3])
        filled = inline("slot", *slot, attributes=bounds or "")
        return inline(tag, meta, inline("oid", subject), filled)

    def _builtin(self, builtin: Builtin, concluded: bool) -> str:
        iri, args = builtin_iri(builtin), "".join(map(self.term, builtin.args))
        is_equation = builtin.relation is comparison.UNIFY and not concluded
        if is_equation and [isinstance(arg, Operation) for arg in builtin.args] == [False, True]:
            return inline("Equal", args)
        name, written = SWRL.call(builtin.relation, builtin.args) or (None, ())
        if isinstance(name, Iri) and written == builtin.args:
            relation = self.names.marker("Rel", name.text)
            return f'<Atom style="{iri}">{relation}{args}</Atom>'
        return inline("Atom", self.names.marker("Rel", iri), args)


def _role(arg: Term) -> str:
    """The role tag that can stand for this argument; empty for a positional one."""
    if not isinstance(arg, Compound):
        return ""
    if is_slot(arg):
        return "slot"
    if len(arg.args) != 1 or not isinstance(arg.args[0], Var):
        return ""
    return _REST_ROLES.get(arg.functor, "")


def _has_roles(args: Row) -> bool:
    """Whether there are slots or rest variables, in the order in which a reader would put them."""
    roles = [_role(arg) for arg in args]
    order = ["", "repo", "slot", "resl"]
    return (
        any(roles)
        and roles == sorted(roles, key=order.index)
        and max(roles.count("repo"), roles.count("resl")) <= 1
        and arrange_slots(args) == args
    )


def _is_slotted(args: Row) -> bool:
    return _has_roles(args) and _role(args[-1]) in ("slot", "resl")


def _cardinalities(least: Term, most: Term) -> str | None:
    """The attributes of a signature's slot; None for bounds that are not whole numbers."""
    attributes = ""
    for name, bound, default in (("minCard", least, 0), ("maxCard", most, names.UNBOUNDED)):
        if bound != default:
            if not isinstance(bound, int) or bound < 0:
                return None
            attributes += f' {name}="{integer_text(bound)}"'
    return attributes


def _reified_formula(term: Compound) -> Formula | None:
    """What to write in ``Reify``, or None where that would be read back as another term."""
    if term.functor is reification.RULE and len(term.args) == 2:
        head, body = map(unreify, term.args)
        return Implies(body, head) if reify(Rule(head, conjuncts(body))) is term else None
    if term.functor not in _REIFIED:
        return None
    formula = unreify(term)
    return formula if reify(formula) is term else None
