"""Finding the features that statements use."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import chain, filterfalse

from . import encoding
from . import vocabulary as names
from .answer_sets import directive_feature
from .builtins import builtin_for
from .builtins.spellings import SYMBOLS
from .datatypes import is_temporal
from .equations import needs_solving
from .features import Feature
from .formulas import (
    FALSE,
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Builtin,
    Choice,
    Conditional,
    Disjunction,
    ExistentialHead,
    Exists,
    Expression,
    External,
    Forall,
    Formula,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    Predicate,
    Scoped,
)
from .mixed_arguments import has_mixed_arguments
from .ontologies import needs_rewriting
from .reification import REIFYING_FUNCTORS
from .safety import local_variables, rule_variables, scope_variables, unbound_variables
from .statements import (
    Axiom,
    Constraint,
    Construct,
    Effector,
    Facts,
    Mutex,
    Query,
    Rule,
    Sensor,
    Statement,
)
from .stored import in_pieces, is_known_flat
from .terms import NIL, Compound, Iri, Symbol, Term, Var, is_list_cell
from .traversal import (
    atoms,
    body_of,
    children,
    distinct_subterms,
    head_elements,
    label_of,
    own_terms,
    subformulas,
    subterms,
    term_variables,
    variables,
)

_OF_KIND: dict[type, Feature] = {
    Mutex: Feature.MUTEXES,
    Constraint: Feature.CONSTRAINTS,
    Query: Feature.QUERIES,
    Sensor: Feature.SENSORS,
    Effector: Feature.EFFECTORS,
}
_OF_BODY_FORMULA: dict[type, Feature] = {
    Aggregate: Feature.AGGREGATES,
    AggregateAtom: Feature.AGGREGATE_ATOMS,
    Scoped: Feature.SCOPED,
    Naf: Feature.NAF,
    And: Feature.DISJUNCTION,
    Or: Feature.DISJUNCTION,
    Neg: Feature.QUANTIFIERS,
    Implies: Feature.QUANTIFIERS,
    Exists: Feature.QUANTIFIERS,
    Forall: Feature.QUANTIFIERS,
}
_OF_HEAD_FORMULA: dict[type, Feature] = {
    And: Feature.CONJUNCTIVE_HEADS,
    Implies: Feature.HEAD_IMPLICATIONS,
    Forall: Feature.HEAD_IMPLICATIONS,
    Or: Feature.OMNI,
    Neg: Feature.OMNI,
    Exists: Feature.OMNI,
    ExistentialHead: Feature.EXISTENTIAL_RULES,
    Choice: Feature.CHOICES,
    Disjunction: Feature.DISJUNCTIVE_HEADS,
    External: Feature.EXTERNALS,
}
_OF_PREDICATE: dict[tuple[Term, int], tuple[Feature, ...]] = {
    (names.VALUE, 3): (Feature.FRAMES,),
    (names.FLAG, 2): (Feature.FRAMES,),
    (names.MEMBER, 2): (Feature.FRAMES,),
    (names.SUBCLASS, 2): (Feature.FRAMES,),
    (names.RDF_TYPE, 2): (Feature.FRAMES,),
    (names.INHERITABLE_VALUE, 3): (Feature.FRAMES, Feature.INHERITANCE),
    (names.INHERITABLE_FLAG, 2): (Feature.FRAMES, Feature.INHERITANCE),
    (names.SIGNATURE, 5): (Feature.FRAMES, Feature.SIGNATURES),
    (names.FLAG_SIGNATURE, 2): (Feature.FRAMES, Feature.SIGNATURES),
    (names.INHERITABLE_SIGNATURE, 5): (Feature.FRAMES, Feature.SIGNATURES),
    (names.INHERITABLE_FLAG_SIGNATURE, 2): (Feature.FRAMES, Feature.SIGNATURES),
    (names.EQUAL, 2): (Feature.EQUALITY,),
    (encoding.SAME_AS, 2): (Feature.EQUALITY,),
}
_OF_FUNCTOR: dict[Term, Feature] = {
    names.SLOT: Feature.SLOTS,
    names.MORE_SLOTS: Feature.OPEN_ARGUMENTS,
    names.MORE_ARGUMENTS: Feature.OPEN_ARGUMENTS,
    **dict.fromkeys(REIFYING_FUNCTORS, Feature.REIFICATION),
}
_NEGATABLE = (Atom, Builtin, Scoped, AggregateAtom)
_NEVER_SHARED = (names.OVERRIDES, encoding.SAME_AS)


def features_used(
    statements: Sequence[Statement], others: Sequence[Statement] | None = None
) -> frozenset[Feature]:
    """``others`` are the statements `beyond_datalog`, if those are known."""
    others = beyond_datalog(statements) if others is None else others
    defined = defined_predicates(others)  # only these can have a built-in's name or a reserved one
    found = frozenset(chain.from_iterable(statement_features(s, defined) for s in others))
    if Feature.SLOTS in found and has_mixed_arguments(statements):
        found |= {Feature.MIXED_ARGUMENTS}
    if needs_rewriting(others):
        found |= {Feature.ONTOLOGY}
    lowered = {encoding.with_sign(p).name for p in defined if names.is_reserved(p.name)}
    return found | _features_to_lower_again(statements, lowered)


def beyond_datalog(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """Without the rules that have only positive atoms, plain names and no compound terms."""
    return tuple(filterfalse(_is_datalog, statements))


def _is_datalog(statement: Statement) -> bool:
    if type(statement) is not Rule or statement.label is not None or statement.defeater:
        return False
    for atom in (statement.head, *statement.body):
        if type(atom) is not Atom or atom.neg or type(atom.name) is not Symbol:
            return False
        if atom.name in SYMBOLS:
            return False
        for arg in atom.args:
            if type(arg) is Compound or arg is NIL:
                return False
    return True


def _features_to_lower_again(statements: Sequence[Statement], lowered: Set[Term]) -> set[Feature]:
    """What a plain query needs if the program that it asks was lowered earlier, and read back."""
    found = set()
    if not lowered.isdisjoint(encoding.NAME_COLUMN):
        defined = defined_predicates(statements)
        asked = {atom.predicate for s in statements for atom in atoms(body_of(s))}
        for table in filter(None, (table_to_share(p, defined) for p in asked)):
            found.add(Feature.HILOG if table.name is encoding.APPLY else Feature.FRAMES)
    if encoding.EQUAL_PARTS in lowered and encoding.GOALS_LOWERED not in defined_predicates(
        statements
    ):
        rules = (s for s in statements if isinstance(s, Rule))
        goals = (r for r in rules if isinstance(r.head, Atom) and encoding.is_goal(r.head.name))
        if any(Compound in map(type, atom.args) for goal in goals for atom in atoms(goal.body)):
            found.add(Feature.EQUALITY)
    if arities := encoding.applied_arities(lowered):
        formulas = subformulas(chain.from_iterable(map(body_of, statements)))
        terms = subterms(chain.from_iterable(map(own_terms, formulas)))
        if any(encoding.is_users_compound(term) and len(term.args) in arities for term in terms):
            found.add(Feature.HILOG)
    return found


def table_to_share(predicate: Predicate, defined: Set[Predicate]) -> Predicate | None:
    """The shared table in which to look for a predicate that has no statements of its own."""
    if encoding.is_defined(predicate, defined) or predicate.name in _NEVER_SHARED:
        return None
    table = encoding.shared_table(predicate)
    return table if table and encoding.is_defined(table, defined) else None


def defined_predicates(statements: Iterable[Statement]) -> set[Predicate]:
    """The predicates that have a fact, a rule or a sensor."""
    defined = set()
    for statement in statements:
        if isinstance(statement, Rule) and type(statement.head) is Atom:
            defined.add(statement.head.predicate)
        elif isinstance(statement, Rule):
            defined.update([atom.predicate for atom in concluded_atoms(statement.head)])
        elif isinstance(statement, Facts | Sensor):
            defined.add(statement.predicate)
    return defined


def concluded_atoms(head: Formula) -> Iterator[Atom]:
    if isinstance(head, Atom):
        yield head
    elif isinstance(head, Conditional):
        yield from filter(None, [head.atom])
    else:
        for part in [head.conclusion] if isinstance(head, Implies) else children(head):
            yield from concluded_atoms(part)


def statement_features(statement: Statement, defined: Set[Predicate]) -> set[Feature]:
    """``defined`` are the `defined_predicates`, which hide the built-ins of the same name."""
    if isinstance(statement, Construct):
        return {statement.feature}
    found = set(_body_features(body_of(statement), defined))
    if isinstance(statement, Rule):
        found.update(_head_features(statement.head, defined))
        if statement.defeater:
            found.add(Feature.DEFEATERS)
    else:
        found.update(_kind_features(statement))
    if (label := label_of(statement)) is not None:
        found.add(Feature.LABELS)
        found.update({Feature.HILOG}.intersection(_term_features([label])))
    found.update(_binding_features(statement, found))
    return found


def _kind_features(statement: Statement) -> set[Feature]:
    """Those of a statement that is no rule, apart from its label and its body."""
    found: set[Feature] = set()
    if type(statement) in _OF_KIND:
        found.add(_OF_KIND[type(statement)])
    if isinstance(statement, Axiom):
        found.update([Feature.ONTOLOGY] if statement.rules else [])
        found.update([Feature.NON_HORN] if statement.reason or not statement.rules else [])
    if isinstance(statement, Facts | Sensor | Effector):
        found.update(_predicate_features(statement.predicate))
    if isinstance(statement, Facts):
        found.update(_row_features(statement))
    elif isinstance(statement, Mutex):
        for opposer in statement.opposers:
            found.update(_atom_features(opposer))
        if len(statement.opposers) > 2:
            found.add(Feature.MULTIWAY_MUTEXES)
    return found


def _binding_features(statement: Statement, found: Set[Feature]) -> list[Feature]:
    features = []
    if Feature.NAF in found:
        asked = (*body_of(statement), *head_elements(statement))
        if _has_naf_variables(asked, rule_variables(statement)):
            features.append(Feature.NAF_VARIABLES)
    if Feature.BUILTINS in found and needs_solving(body_of(statement)):
        features.append(Feature.QUANTIFIERS)  # the Lloyd-Topor pass solves such equations
    if (
        isinstance(statement, Rule)
        and isinstance(statement.head, Atom)
        and names.is_helper(statement.head.name)
        and unbound_variables(statement)
    ):
        features.append(Feature.UNBOUND_HELPERS)
    return features


def _has_naf_variables(body: Iterable[Formula], shared: list[Var]) -> bool:
    for formula in body:
        if isinstance(formula, Naf) and not isinstance(formula.formula, AggregateAtom):
            if not set(variables([formula])) <= set(shared):
                return True
        elif isinstance(formula, Conditional):
            inside = [*shared, *local_variables(formula, set(shared))]
            if _has_naf_variables(children(formula), inside):
                return True
        elif isinstance(formula, Aggregate):
            inside = [*shared, *term_variables(formula.terms), *scope_variables(formula.body)]
            if _has_naf_variables(formula.body, inside):
                return True
        elif _has_naf_variables(children(formula), shared):
            return True
    return False


def _head_features(head: Formula, defined: Set[Predicate]) -> Iterator[Feature]:
    if isinstance(head, Atom):
        yield from _atom_features(head)
        return
    if type(head) in _OF_HEAD_FORMULA:
        yield _OF_HEAD_FORMULA[type(head)]
    if isinstance(head, Builtin):
        yield from (Feature.OMNI, Feature.BUILTINS)
    elif isinstance(head, Implies):
        yield from _body_features([head.condition], defined)
        yield from _head_features(head.conclusion, defined)
    elif isinstance(head, Conditional):
        yield from _element_features(head, defined)
    else:
        yield from _term_features(own_terms(head))
        for part in children(head):
            yield from _head_features(part, defined)


def _element_features(element: Conditional, defined: Set[Predicate]) -> Iterator[Feature]:
    yield from _term_features(element.terms)
    yield from _body_features((part for part in children(element) if part != FALSE), defined)


def _body_features(body: Iterable[Formula], defined: Set[Predicate]) -> Iterator[Feature]:
    for formula in body:
        if isinstance(formula, Atom):
            yield from _atom_features(formula)
            if builtin_for(formula) and formula.predicate not in defined:
                yield Feature.NAMED_BUILTINS
            continue
        if type(formula) is Builtin:
            yield Feature.BUILTINS
            yield from _term_features(formula.args)
            continue
        if type(formula) in _OF_BODY_FORMULA:
            yield _OF_BODY_FORMULA[type(formula)]
        if isinstance(formula, Aggregate) and formula.function == "list":
            yield from (Feature.LIST_AGGREGATES, Feature.LISTS)
        if isinstance(formula, Aggregate) and formula.function == "avg":
            yield Feature.AVERAGES
        if isinstance(formula, Implies | Forall):
            yield Feature.NAF
        if isinstance(formula, Naf) and not isinstance(formula.formula, _NEGATABLE):
            yield Feature.QUANTIFIERS
        yield from _term_features(own_terms(formula))
        if isinstance(formula, Conditional):
            yield Feature.CONDITIONAL_LITERALS
            yield from _element_features(formula, defined)
        elif isinstance(formula, AggregateAtom):
            for element in formula.elements:
                yield from _element_features(element, defined)
        else:
            yield from _body_features(children(formula), defined)


def _atom_features(atom: Atom) -> list[Feature]:
    is_plain = type(atom.name) is Symbol and not atom.neg
    features = [] if is_plain else _predicate_features(atom.predicate)
    if Compound in map(type, atom.args) or NIL in atom.args:
        features += _term_features(atom.args)
    return features


def _predicate_features(predicate: Predicate) -> list[Feature]:
    features = list(_OF_PREDICATE.get((predicate.name, predicate.arity), ()))
    if directive := directive_feature(predicate):
        features.append(directive)
    if predicate.neg:
        features.append(Feature.NEG)
    if not isinstance(predicate.name, Symbol | Iri):
        features += [Feature.HILOG, *_term_features([predicate.name])]
    return features


def _row_features(facts: Facts) -> Iterator[Feature]:
    if is_known_flat(facts.rows):
        return iter(())
    nested: set[Term] = set()
    for piece in in_pieces(chain.from_iterable(facts.rows)):
        nested.update(piece if Compound in set(map(type, piece)) else {NIL}.intersection(piece))
    return _own_features(distinct_subterms(nested))


def _term_features(terms: Iterable[Expression]) -> Iterator[Feature]:
    for term in terms:
        if type(term) is Operation:
            yield from _term_features(term.args)
        elif _is_flat_function(term):
            yield Feature.FUNCTIONS
        elif type(term) is Compound or term is NIL:
            yield from _own_features(subterms([term]))


def _is_flat_function(term: Expression) -> bool:
    """Whether it is such as ``f(?X,a)``, as most compound terms in rules are."""
    if type(term) is not Compound or term.depth > 1 or type(term.functor) is not Symbol:
        return False
    is_special = term.functor in _OF_FUNCTOR or term.functor is NIL or is_list_cell(term)
    return not (is_special or NIL in term.args or is_temporal(term))


def _own_features(terms: Iterable[Term]) -> Iterator[Feature]:
    """Those of the terms themselves, without their parts."""
    for term in terms:
        if type(term) is not Compound and term is not NIL:
            continue
        if term is NIL or is_list_cell(term):
            yield Feature.LISTS
        elif isinstance(term, Compound) and not is_temporal(term):
            yield _OF_FUNCTOR.get(term.functor, Feature.FUNCTIONS)
            if not isinstance(term.functor, Symbol | Iri):
                yield Feature.HILOG
