"""Reading inputs of any format, and all that they include, into one knowledge base."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from sweethub.analysis.reserved_names import check_reserved
from sweethub.analysis.stable_only import warn_if_stable_only
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Adapter, Converter, Format, lazy
from sweethub.jobs.procedural import as_fired, warn_of_effects
from sweethub.model import Feature, KnowledgeBase, Origin, Query, Source, Statement
from sweethub.model.builder import Builder
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.model.records import record
from sweethub.routing.registry import installed
from sweethub.routing.routes import reading_route

from . import sources
from .ambiguous_prefixes import disambiguated
from .decoding import clean, decode
from .detection import DEFAULT_FORMAT, binary_format, detect, formats_for
from .schema import with_schema
from .stated_facts import with_copies
from .tables.binding import require_files, warn_of_strays
from .tables.inputs import Known, TableInputs

Prefixes = tuple[tuple[str, str], ...]

_with_input_rows = lazy(f"{__package__}.declared_inputs", "with_input_rows")
_with_long_names = lazy(f"{__package__}.long_names", "with_long_names")
_in_names_of = lazy(f"{__package__}.long_names", "in_names_of")
_SNIFFED = 2**16
_RULE_SETS = Path(__file__).with_name("entailment")
_RULE_SET_NAMES = {name: f"<{name} rules>" for name in ("rdfs", "owl-rl")}


@record()
class Text:
    """Rules that are given as a string rather than as a file."""

    text: str
    format: str | None = None
    name: str = "<string>"


@record()
class File:
    """A file with a format of its own, whatever that of the other inputs is."""

    path: str
    format: str | None = None


@record()
class _Include:
    target: str
    origin: Origin
    format: str | None
    optional: bool
    context: Context
    includers: tuple[str, ...]  # the files that led to the one that asks, the nearest first


class Loader(TableInputs):
    """The `Sink` that readers fill. Each file is read once, so diamonds and cycles are harmless."""

    def __init__(
        self, context: Context, known_prefixes: Prefixes = (), known: Known | None = None
    ) -> None:
        super().__init__(context, known)
        self._known_prefixes = known_prefixes
        self._includers: tuple[str, ...] = ()
        self._read: set[str] = set()
        self._includes: deque[_Include] = deque()
        self._to_link: dict[Format, list[Source]] = {}
        self._loaded: list[Source] = []  # those of the knowledge bases among the inputs

    def include(
        self,
        target: str,
        origin: Origin,
        format: str | None = None,
        optional: bool = False,
        entailment: str | None = None,
    ) -> None:
        context = self._context.changed(entailment=entailment) if entailment else self._context
        self._includes.append(_Include(target, origin, format, optional, context, self._includers))

    def provides(self, iri: str) -> None:
        self._read.add(iri)

    def add_input(self, given: object, format: str | None = None) -> None:
        """Read a path, a URL, a `Text`, a knowledge base, or an object that an adapter knows."""
        try:
            if isinstance(given, KnowledgeBase):
                if as_fired(given, self._context):  # merged, it can only be logic
                    warn_of_effects(given, self._context)
                self.include_all(given)
                self._loaded += given.sources
            elif isinstance(given, Text):
                self.parse(Source(given.name, clean(given.text)), given.format or format)
            elif isinstance(given, File):
                self._read_named(given.path, given.format or format)
            elif isinstance(given, str | os.PathLike):
                self._read_named(given, format)
            else:
                self._adapt(given)
        except (InputError, UnsupportedError) as failure:
            self._failures.append(failure)

    def finish(self) -> KnowledgeBase:
        """Follow the includes, and raise what went wrong in any file."""
        unreached: list[Diagnostic] = []
        while self._includes:
            include = self._includes.popleft()
            try:
                self._follow(include)
            except (InputError, UnsupportedError) as failure:
                if include.optional and isinstance(failure, sources.UnreachableError):
                    unreached += failure.diagnostics
                else:
                    self._failures.append(failure)
        self._warn_of(unreached)
        self._read_tables()
        self._context.end_step()
        if self._failures:
            invalid = any(isinstance(failure, InputError) for failure in self._failures)
            diagnostics = [d for failure in self._failures for d in failure.diagnostics]
            raise (InputError if invalid else UnsupportedError)(*diagnostics)
        kb = self._with_tables()
        self._warn_of_stable_models(kb)
        kb = self._with_inputs(kb)  # a link may go by their rows, or declare more
        # Constructs that are logic must be rules before anything else looks for those.
        first = [format for format in self._to_link if Feature.PROCEDURAL_CODE in format.accepts]
        kb = self._linked(kb, first)
        kb = with_schema(kb, kb.statements, self._parsed())
        kb = self._linked(kb, [format for format in self._to_link if format not in first])
        kb = self._with_inputs(kb)
        check_reserved(kb, self._context)
        kb = with_copies(kb)
        self._context.end_step()
        return kb

    def build(self, overlapping: bool = False) -> KnowledgeBase:
        """Only with their long names does it show which statements are the same."""
        if not _has_short_names((*self._parsed(), *self._loaded)):
            return super().build(overlapping)
        kb, builder = super().build(overlapping=True), Builder()
        builder.include_all(_with_long_names(kb, self._parsed(), self._context))
        return builder.build(overlapping)

    def _is_new(self, statement: Statement) -> bool:
        return statement.origin.source.outline.may_have_name_table or super()._is_new(statement)

    def _parsed(self) -> list[Source]:
        return list(chain.from_iterable(self._to_link.values()))

    def _with_inputs(self, kb: KnowledgeBase) -> KnowledgeBase:
        return _with_input_rows(kb, self._context) if kb.inputs else kb

    def _linked(self, kb: KnowledgeBase, formats: list[Format]) -> KnowledgeBase:
        for format in formats:
            if format.link:
                kb = format.link(kb, frozenset(self._to_link[format]), self._context)
                self._context.end_step()
        return kb

    def warn_of_unknown_constants(self) -> None:
        texts = [source.text for source in self._parsed()]
        for name in self._context.settings.constants if texts else ():
            word = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
            if not any(map(word.search, texts)):
                self._context.warn("unknown-constant", f"no file has a constant named {name}")
        self._context.end_step()

    def _warn_of_stable_models(self, kb: KnowledgeBase) -> None:
        """Say first of all that a program is not meant for the semantics that it will get."""
        if self._context.settings.semantics != "wfs":
            return
        name = self._context.output_format
        kept = installed().format(name).accepts if name else frozenset()
        warn_if_stable_only(kb, kept, self._context)

    def _warn_of(self, unreached: list[Diagnostic]) -> None:
        if unreached:
            reasons = "; ".join(dict.fromkeys(diagnostic.message for diagnostic in unreached))
            message = f"going on without imported ontologies: {reasons}"
            self._context.warn("import-skipped", message, unreached[0].origin, unreached[0].remedy)

    def _follow(self, include: _Include) -> None:
        if include.target in self._read:
            return
        if len(include.includers) >= self._context.settings.limits.include_depth:
            raise self._context.over_limit("include_depth", include.origin, "includes go too deep")
        base = include.origin.source.location
        location = sources.resolve(include.target, base, self._context, include.includers)
        outer, self._context = self._context, include.context
        self._includers = (base, *include.includers)
        try:
            self._read_file(
                sources.display_name(location), location, include.format, include.origin
            )
        finally:
            self._context = outer

    def _read_named(self, path: str | os.PathLike[str], format: str | None) -> None:
        if path == sources.STANDARD_INPUT:
            self._read_file(
                sources.display_name(sources.STANDARD_INPUT), sources.STANDARD_INPUT, format, None
            )
        else:
            self._read_file(os.fspath(path), sources.locate_input(path), format, None)

    def _read_file(
        self, name: str, location: str, format: str | None, origin: Origin | None
    ) -> None:
        if location in self._read:
            return
        if scan := self._scanner(name, location, format, origin):
            self._read.add(location)
            self._postpone(
                name, location, partial(self._scan, scan, name, location, format, origin)
            )
        else:
            source = read_source(name, location, format, origin, self._context)
            is_new = source.location not in self._read  # a redirect may lead to a known file
            self._read.update(filter(None, (location, source.location)))
            if is_new:
                self.parse(source, format)

    def _read_again(self, name: str, location: str, origin: Origin | None) -> None:
        self._read.discard(location)
        self._read_file(name, location, None, origin)

    def _scan(
        self,
        scan: Callable[[], bool],
        name: str,
        location: str,
        format: str | None,
        origin: Origin | None,
    ) -> None:
        self._context.progress(f"scanning {name}")
        if scan():
            self._add_rule_set()
        else:
            self.parse(read_source(name, location, format, origin, self._context), format)

    def _scanner(
        self, name: str, location: str, format: str | None, origin: Origin | None
    ) -> Callable[[], bool] | None:
        """What leaves a table in its file, if the backend can read it there."""
        candidates = [installed().format(format)] if format else formats_for(name)
        scan = candidates[0].scan if len(candidates) == 1 else None
        backend = installed().backends.get(self._context.settings.backend) if scan else None
        if not (scan and backend and backend.scans) or backend.missing():
            return None
        path = sources.regular_file(location, origin, self._context)
        if path is None or sources.is_compressed(path):
            return None
        if not (format or candidates[0].binary or self._is_evident(name, path)):
            return None
        return partial(scan, name, path, self, self._context)

    def _is_evident(self, name: str, path: Path) -> bool:
        """Whether a text file is what its extension says."""
        start = sources.first_lines(path, _SNIFFED).decode(errors="replace")
        return detect(Source(name, clean(start))) in formats_for(name)

    def parse(self, source: Source, format: str | None) -> None:
        source = replace(source, prefixes=self._known_prefixes)
        found = installed().format(format) if format else detect(source, self._context)
        if found.tabular:
            self._postpone(source.name, source.location, partial(self._parse_as, source, found))
        else:
            self._parse_as(source, found)

    def _parse_as(self, source: Source, format: Format) -> None:
        self._context.progress(f"reading {source.name}")
        for step in reading_route(format):
            if isinstance(step, Converter):
                source = Source(
                    source.name, step.convert(source.text, self._context), source.location
                )
            elif isinstance(step, Format) and step.read:
                source = replace(source, format=step.name)
                entries = len(self._entries)
                step.read(source, self, self._context)
                if len(self._entries) == entries and source.outline.find:
                    self._commentaries[source] = None
                if source.name in _RULE_SET_NAMES.values():
                    source.outline.pass_over_comments()
                # Dialects that share a linker, as Prolog's do, make one program.
                alike = (known for known in self._to_link if known.link and known.link is step.link)
                self._to_link.setdefault(next(alike, step), []).append(source)
            self._context.end_step()
        self._add_rule_set()

    def _adapt(self, given: object) -> None:
        for adapter in installed().adapters.values():
            if adapter.recognises(given):
                read = partial(self._read_object, adapter, given)
                return self._postpone("", "", read) if adapter.tabular else read()
        message = f"cannot read rules from an object of type {type(given).__name__}"
        raise InputError(Diagnostic("bad-input", message, remedy="pass a path or a KnowledgeBase"))

    def _read_object(self, adapter: Adapter, given: object) -> None:
        adapter.read(given, Source(f"<{adapter.name}>"), self, self._context)
        self._context.end_step()
        self._add_rule_set()

    def _add_rule_set(self) -> None:
        """An entailment regime that is a rule set comes with any file that is read under it."""
        entailment = self._context.settings.entailment
        path = _RULE_SETS / f"{entailment}.swsl"
        if entailment in _RULE_SET_NAMES and (location := sources.locate(path)) not in self._read:
            self._read.add(location)
            text = path.read_text("utf-8")  # it is our own, so an enclosure does not hide it
            self.parse(Source(_RULE_SET_NAMES[entailment], text, location), DEFAULT_FORMAT)


def _has_short_names(read: Iterable[Source]) -> bool:
    return any(source.outline.may_have_name_table for source in read)


def read_source(
    name: str, location: str, format: str | None, origin: Origin | None, context: Context
) -> Source:
    content = sources.read(location, origin, context, _media_types(format))
    if content.location not in ("", location) and not formats_for(name):
        name = content.location
    data, location = content.data, content.location
    candidates = [installed().format(format)] if format else formats_for(name)
    found = binary_format(data)
    if any(candidate.binary for candidate in candidates) or (found and not format):
        return Source(name, location=location, data=data)
    if found:
        message = f"this is no {format} text: it starts like a file in the format {found.name}"
        remedy = f"leave out --from, or pass --from {found.name}"
        raise InputError(Diagnostic("wrong-format", message, Origin(Source(name)), remedy))
    text = decode(data, name, context, content.charset)
    return Source(name, text, location, media_type=content.media_type)


def _media_types(format: str | None) -> Sequence[str]:
    """What to ask a server for: the types of this format, or the main type of each."""
    if format:
        return installed().format(format).media_types
    return [f.media_types[0] for f in installed().formats.values() if f.read and f.media_types]


def fetch(target: str, origin: Origin, context: Context, format: str | None = None) -> Source:
    """A file that a reader needs as it reads, such as a JSON-LD context. It is like an include."""
    location = sources.resolve(target, origin.source.location, context)
    return read_source(sources.display_name(location), location, format, origin, context)


def load(
    inputs: Iterable[object], context: Context, format: str | None = None, prefixes: Prefixes = ()
) -> KnowledgeBase:
    """``prefixes`` may be used in the inputs without a declaration."""
    kb = load_part(inputs, context, format, prefixes)
    require_files(kb)
    warn_of_strays(kb, context)
    context.end_step()
    return kb


def load_part(
    inputs: Iterable[object],
    context: Context,
    format: str | None = None,
    prefixes: Prefixes = (),
    known: Known | None = None,
) -> KnowledgeBase:
    """The same, where the rows of a table may still come later."""
    inputs = list(inputs)
    is_alone = len(inputs) == 1 and not context.settings.tables and not (known and known.tables)
    if is_alone and isinstance(kb := inputs[0], KnowledgeBase):
        return _with_input_rows(kb, context) if kb.inputs else kb
    loader = Loader(context, prefixes, known)
    for given in inputs:
        loader.add_input(given, format)
    kb = loader.finish()
    loader.warn_of_unknown_constants()
    return kb


def load_linked(target: str, base: str, origin: Origin, context: Context) -> KnowledgeBase:
    """The file that a statement at ``origin`` names, relative to the location ``base``."""
    loader = Loader(context.changed(tables={}))
    loader.include(sources.resolve(target, base, context), origin)
    kb = loader.finish()
    require_files(kb)
    return kb


def parse_statements(
    text: str, kb: KnowledgeBase, context: Context, name: str, known: Known | None = None
) -> KnowledgeBase:
    """SWSL text in a knowledge base's prefixes and short names, whose last dot is optional."""
    text = disambiguated(clean(text).rstrip(), kb, context)
    if text and not text.endswith("."):
        text += "\n." if "//" in text.rpartition("\n")[2] else " ."  # not into a comment
    anchor = next((s.origin.source.location for s in kb.statements), "")
    loader = Loader(
        context.changed(entailment="none", tables={}, procedures={}), kb.prefixes, known
    )
    loader.parse(Source(name, text, anchor), DEFAULT_FORMAT)
    typed = loader.finish()
    return _in_names_of(kb, typed, context) if _has_short_names(kb.sources) else typed


def parse_goal(goal: str, kb: KnowledgeBase, context: Context) -> Query:
    text = goal if goal.lstrip().startswith("?-") else "?- " + goal
    statements = parse_statements(text, kb, context, "<query>").statements
    if len(statements) != 1 or not isinstance(statements[0], Query):
        remedy = "join its conditions with 'and'"
        raise InputError(Diagnostic("syntax", "a goal must be one formula", remedy=remedy))
    return statements[0]
