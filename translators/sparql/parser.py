"""SPARQL text to `Construct`s."""

from collections import Counter
from collections.abc import Callable

from sweethub.jobs.context import Context
from sweethub.model import Iri, Source, Term, Var
from sweethub.model.datatypes import is_known
from sweethub.model.vocabulary import OWL, RDF, RDF_TYPE, RDFS, XSD

from ..common.parsing import EOF
from ..common.rdf.terms import RDF_FIRST, RDF_NIL, RDF_REST
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.turtle_terms import TermParser
from . import syntax as s
from .functions import Functions

_OTHER_FORMS = ("SELECT", "ASK", "DESCRIBE")
_UPDATES = ("DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY")
_MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET")
_NO_RULE = {
    **dict.fromkeys(_OTHER_FORMS, "only CONSTRUCT and INSERT are rules"),
    **dict.fromkeys(_UPDATES, "a rule only adds triples"),
    **dict.fromkeys(("GRAPH", "FROM", "USING", "SERVICE"), "a rule sees one graph"),
    **dict.fromkeys(_MODIFIERS, "a rule's solutions are neither grouped nor ordered"),
}
_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG")
_NEW_VALUES = {("UUID", 0), ("STRUUID", 0), ("BNODE", 0), ("BNODE", 1)}
_PREDECLARED = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}
_IN_A_PATH = ("|", "/", "?", "*", "+")
_COMPARISONS = ("=", "!=", "<", ">", "<=", ">=")


class Parser(TermParser):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source, context)
        self.functions = Functions(context)
        self.makes_values = False
        self._query_start = 0
        self._labels: dict[str, Var] = {}
        self._blanks: list[Var] = []
        self._aggregates: list[s.Aggregate] | None = None  # those of the subquery being read

    def prologue(self) -> None:
        while self.accept(";") or self.at_keyword("PREFIX", "BASE"):
            if self.keyword("PREFIX"):
                self.prefix_declaration()
            elif self.keyword("BASE"):
                self.base_declaration()

    def namespace(self, prefix: str) -> str:
        """Stores declare the commonest prefixes themselves, and queries come to rely on that."""
        if prefix not in self.prefixes and prefix in _PREDECLARED:
            message = f"the prefix {prefix}: is not declared, so it is read as the usual one"
            self.context.warn("sparql-prefix", message, self.origin())
            self.prefixes[prefix] = _PREDECLARED[prefix]
        return super().namespace(prefix)

    def query(self) -> s.Construct:
        self._refuse(*_OTHER_FORMS, *_UPDATES)
        if not (self.keyword("CONSTRUCT") or self.keyword("INSERT")):
            raise self.expected("CONSTRUCT")
        self._refuse("FROM")
        self.makes_values, self._query_start = False, self.index
        start, data = self.index, self.keyword("DATA")
        short = self.keyword("WHERE")
        self._labels, self._blanks, self._aggregates = {}, [], None
        template = self._template()
        blanks, self._labels, self._blanks = self._blanks, {}, []
        if data:
            return s.Construct(template, blanks, s.Group(), Counter())
        if short:
            self.seek(start)
        self._refuse("FROM", "USING")
        self.keyword("WHERE")
        start = self.index
        where = self._group()
        self._refuse(*_MODIFIERS)
        if self.keyword("VALUES"):
            where = s.Group((s.Union((where,)), self._values()))
        return s.Construct(template, blanks, where, self._mentions(start), self.makes_values)

    def question(self, takes_one: bool = False) -> s.Select:
        """A whole text that is a SELECT, or an ASK, which shows no variable, as a subquery.

        If the caller ``takes_one`` solution anyway, a closing LIMIT 1 says nothing new.
        """
        self.prologue()
        if self.keyword("ASK"):
            self.keyword("WHERE")
            select = s.Select((), True, self._group(), (), (), s.Group())
        elif self.keyword("SELECT"):
            select = self._select(takes_one)
        else:
            raise self.expected("SELECT or ASK")
        if self.kind != EOF:
            raise self.expected("the end of the query")
        return select

    def skip_query(self, start: int) -> None:
        for depth in self.walk(start):
            word = self.text.upper()
            anywhere = word in ("CONSTRUCT", "PREFIX", "BASE")
            if self.index > start and (anywhere or (depth <= 0 and word in (";", *_OTHER_FORMS))):
                return

    def _refuse(self, *words: str) -> None:
        if self.at_keyword(*words):
            word = self.text.upper()
            message = f"{word} is not read: {_NO_RULE[word]}"
            raise RefusedError("sparql-unsupported", message, origin=self.origin())

    def _mentions(self, start: int) -> Counter[Var]:
        return Counter(self.variables_between(start, self.index))

    def _template(self) -> list[s.Pattern]:
        self.expect("{")
        patterns: list[s.Pattern] = []
        while not self.accept("}"):
            self._refuse("GRAPH")
            self._triples(patterns)
            if any(isinstance(pattern.path, s.Path) for pattern in patterns[-1:]):
                raise self.error("a template cannot hold a property path")
            if self.text != "}":
                self.expect(".")
        return patterns

    def _group(self) -> s.Group:
        self.expect("{")
        elements: list[s.Element] = []
        filters = []
        with self.nested():
            while not self.accept("}"):
                self._refuse("GRAPH", "SERVICE")
                if self.keyword("SELECT"):
                    elements.append(self._select())
                elif self.keyword("FILTER"):
                    filters.append(self._primary())
                elif self.text == "{" or self.at_keyword("OPTIONAL", "MINUS", "BIND", "VALUES"):
                    elements.append(self._element())
                else:
                    if not elements or not isinstance(patterns := elements[-1], list):
                        elements.append(patterns := [])
                    self._triples(patterns)
                    if self.text not in (".", "{", "}") and self.kind != "word":
                        raise self.expected("'.' or '}'")
                self.accept(".")
        return s.Group(tuple(elements), tuple(filters))

    def _projected(self, binds: list[s.Bind]) -> list[Var]:
        """The variables after SELECT. The expressions among them are added to ``binds``."""
        shown = []
        while self.kind == "variable" or self.text == "(":
            if self.text == "(":
                binds.append(self._bind())
                shown.append(binds[-1].variable)
            else:
                shown.append(self._variable())
        return shown

    def _select(self, takes_one: bool = False) -> s.Select:
        found: list[s.Aggregate] = []
        outer, self._aggregates = self._aggregates, found
        distinct = self.keyword("DISTINCT") or self.keyword("REDUCED")
        everything = self.accept("*")
        binds: list[s.Bind] = []
        shown = self._projected(binds)
        self.keyword("WHERE")
        self._aggregates = None
        where = self._group()
        self._aggregates = found
        keys = self._group_by()
        having = []
        if self.keyword("HAVING"):
            having.append(self._primary())
            while self.text == "(":
                having.append(self._primary())
        if takes_one and self.keyword("LIMIT"):
            if self.text != "1":
                raise self.expected("1, since a function has one result")
            self.take()
        self._refuse("ORDER", "LIMIT", "OFFSET")
        self._aggregates = outer
        then = s.Group(tuple(binds), tuple(having))
        return s.Select(
            None if everything else tuple(shown), distinct, where, keys, tuple(found), then
        )

    def _group_by(self) -> tuple[Var, ...]:
        keys = []
        if self.keyword("GROUP"):
            if not self.keyword("BY"):
                raise self.expected("BY")
            while self.kind == "variable":
                keys.append(self._variable())
            if not (self.kind in ("}", EOF) or self.at_keyword(*_MODIFIERS)):
                raise RefusedError("sparql-unsupported", "GROUP BY is read only on variables")
        return tuple(keys)

    def _aggregate(self, found: list[s.Aggregate]) -> Var:
        """A variable that stands for the aggregate's value."""
        function = self.take().text.lower()
        self.expect("(")
        distinct = self.keyword("DISTINCT")
        value = None if function == "count" and self.accept("*") else self._expression()
        if not isinstance(value, Var | None):
            message = f"{function.upper()} is read only of a variable"
            raise RefusedError("sparql-unsupported", message, "BIND the expression to one first")
        self.expect(")")
        found.append(s.Aggregate(function, value, distinct, self.fresh("_" + function)))
        return found[-1].result

    def _bind(self) -> s.Bind:
        self.expect("(")
        expression = self._expression()
        if not self.keyword("AS"):
            raise self.expected("AS")
        bind = s.Bind(expression, self._variable())
        self.expect(")")
        return bind

    def _element(self) -> s.Element:
        start = self.index
        if self.keyword("OPTIONAL"):
            return s.Optional(self._group(), self._mentions(start))
        if self.keyword("MINUS"):
            return s.Minus(self._group())
        if self.keyword("VALUES"):
            return self._values()
        if self.keyword("BIND"):
            return self._bind()
        groups = [self._group()]
        while self.keyword("UNION"):
            groups.append(self._group())
        return s.Union(tuple(groups))

    def _values(self) -> s.Values:
        bracketed = self.accept("(")
        columns = self.until(")", self._variable) if bracketed else [self._variable()]
        self.expect("{")
        rows = []
        while not self.accept("}"):
            if bracketed:
                self.expect("(")
            rows.append({v: self.constant() for v in columns if not self.keyword("UNDEF")})
            if bracketed:
                self.expect(")")
        return s.Values(tuple(rows))

    def _variable(self) -> Var:
        if self.kind != "variable":
            raise self.expected("a variable")
        return Var(self.take().text[1:])

    def _triples(self, patterns: list[s.Pattern]) -> None:
        before = len(patterns)
        subject = self._node(patterns)
        if len(patterns) == before or self._at_verb():
            self._properties(subject, patterns)

    def _at_verb(self) -> bool:
        return self.kind in ("name", "iri", "variable") or self.text in ("a", "^", "!", "(")

    def _properties(self, subject: Term, patterns: list[s.Pattern]) -> None:
        while True:
            verb = self._variable() if self.kind == "variable" else self._path()
            patterns.append(s.Pattern(subject, verb, self._node(patterns)))
            while self.accept(","):
                patterns.append(s.Pattern(subject, verb, self._node(patterns)))
            if not self.accept(";"):
                return
            while self.accept(";"):
                pass
            if not self._at_verb():
                return

    def _node(self, patterns: list[s.Pattern]) -> Term:
        if self.kind == "variable":
            return self._variable()
        if self.kind == "blank":
            label = self.take().text
            return self._labels.get(label) or self._labels.setdefault(label, self._blank())
        if self.text == "<<":
            raise RefusedError("rdf-triple-term", "a triple term cannot be the value of a fact")
        if self.text not in ("[", "("):
            return self.constant()
        with self.nested():
            if self.take().text == "(":
                return self._collection(patterns)
            node = self._blank()
            if self.text != "]":
                self._properties(node, patterns)
            self.expect("]")
            return node

    def _collection(self, patterns: list[s.Pattern]) -> Term:
        items = self.until(")", lambda: self._node(patterns))
        rest: Term = RDF_NIL
        for item in reversed(items):
            cell = self._blank()
            patterns += [s.Pattern(cell, RDF_FIRST, item), s.Pattern(cell, RDF_REST, rest)]
            rest = cell
        return rest

    def _blank(self) -> Var:
        self._blanks.append(self.fresh("_b"))
        return self._blanks[-1]

    def _path(self) -> s.Path | Term:
        if self.kind in ("name", "iri") and self.peek(1).kind not in _IN_A_PATH:
            return self.name()
        return self._joined("|", lambda: self._joined("/", self._step))

    def _joined(self, operator: str, part: Callable[[], s.Path | Term]) -> s.Path | Term:
        parts = self.separated(part, operator)
        return parts[0] if len(parts) == 1 else s.Path(operator, tuple(parts))

    def _step(self) -> s.Path | Term:
        inverse = self.accept("^")
        path: s.Path | Term
        if self.accept("!"):
            path = self._other_properties()
        elif self.accept("("):
            with self.nested():
                path = self._path()
            self.expect(")")
        else:
            path = self._property()
        if self.text in ("?", "*", "+"):
            path = s.Path(self.take().text, (path,))
        return s.Path("^", (path,)) if inverse else path

    def _property(self) -> Term:
        return RDF_TYPE if self.accept_word("a") else self.name()

    def _other_properties(self) -> s.Path:
        forward: list[Term] = []
        backward: list[Term] = []
        bracketed = self.accept("(")
        while not (bracketed and self.accept(")")):
            (backward if self.accept("^") else forward).append(self._property())
            if not bracketed:
                break
            if self.text != ")":
                self.expect("|")
        ahead, back = s.Path("!", tuple(forward)), s.Path("^", (s.Path("!", tuple(backward)),))
        return s.Path("|", (ahead, back)) if forward and backward else back if backward else ahead

    def _expression(self) -> s.Expr:
        with self.nested():
            return self._connected("||", lambda: self._connected("&&", self._comparison))

    def _connected(self, operator: str, part: Callable[[], s.Expr]) -> s.Expr:
        parts = self.separated(part, operator)
        return parts[0] if len(parts) == 1 else s.Call(operator, tuple(parts))

    def _comparison(self) -> s.Expr:
        left = self._sum(self._product(self._unary()))
        if self.text in _COMPARISONS:
            return s.Call(self.take().text, (left, self._sum(self._product(self._unary()))))
        negated = self.keyword("NOT")
        if self.keyword("IN"):
            among = s.Call("||", tuple(s.Call("=", (left, item)) for item in self._arguments()))
            return s.Call("!", (among,)) if negated else among
        if negated:
            raise self.expected("IN")
        return left

    def _sum(self, left: s.Expr) -> s.Expr:
        if self.text in ("+", "-"):
            operator = self.take().text
        elif self.kind == "number" and self.text[0] in "+-":  # as in ?x -1
            operator = "+"
        else:
            return left
        with self.nested():
            return self._sum(s.Call(operator, (left, self._product(self._unary()))))

    def _product(self, left: s.Expr) -> s.Expr:
        if self.text not in ("*", "/"):
            return left
        with self.nested():
            return self._product(s.Call(self.take().text, (left, self._unary())))

    def _unary(self) -> s.Expr:
        if self.text in ("!", "+", "-"):
            return s.Call(self.take().text, (self._primary(),))
        return self._primary()

    def _primary(self) -> s.Expr:
        if self.kind == "(":
            return self.bracketed("(", self._expression)
        if self.kind == "variable":
            return self._variable()
        if self.keyword("NOT"):
            if not self.at_keyword("EXISTS"):
                raise self.expected("EXISTS")
            return s.Call("!", (self._primary(),))
        if self.keyword("EXISTS"):
            return s.Exists(self._group())
        if self._aggregates is not None and self.at_keyword(*_AGGREGATES):
            return self._aggregate(self._aggregates)
        if self.kind == "word" and not self.at_keyword("TRUE", "FALSE"):
            return self._named_call()
        offset = self.token.start
        constant = self.constant()
        if isinstance(constant, Iri) and self.text == "(":
            origin = self.places.origin(offset)
            definition = None if is_known(constant) else self.functions.find(constant, origin)
            return s.Call(constant, self._arguments(), origin, definition)
        return constant

    def _named_call(self) -> s.Expr:
        origin, place = self.origin(), self.index
        name, args = self.take().text.upper(), self._arguments()
        if (name, len(args)) not in _NEW_VALUES:
            return s.Call(name, args, origin)
        self.makes_values = True
        if args:  # within one solution, the same label gives the same node
            origin, place = self.places.origin(self.tokens[self._query_start].start), 0
        functor = origin.source.skolem(f"new{origin.line}_{origin.column}_{place}")
        return s.NewValue(name, functor, args)

    def _arguments(self) -> tuple[s.Expr, ...]:
        self.expect("(")
        args: list[s.Expr] = []
        while not self.accept(")"):
            if args:
                self.expect(",")
            args.append(self._expression())
        return tuple(args)
