"""Every component that is installed, found through entry points."""

from collections.abc import Iterable
from functools import cache

from sweethub.jobs.plugins import Adapter, AnswerFormat, Backend, Component, Converter, Format, Pass
from sweethub.model.entry_points import entry_points
from sweethub.model.errors import Diagnostic, InputError

ENTRY_POINT_GROUP = "sweethub.plugins"


class Registry:
    def __init__(self, components: Iterable[Component], broken: Iterable[Diagnostic] = ()) -> None:
        self.formats: dict[str, Format] = {}
        self.backends: dict[str, Backend] = {}
        self.answer_formats: dict[str, AnswerFormat] = {}
        self.adapters: dict[str, Adapter] = {}
        self.passes: list[Pass] = []
        self.converters: list[Converter] = []
        self.broken = list(broken)
        for component in components:
            self._register(component)
        for converter in self.converters:
            for name in (converter.source, converter.target):
                self.formats.setdefault(name, Format(name=name))

    def _register(self, component: Component) -> None:
        if isinstance(component, Pass):
            self.passes.append(component)
        elif isinstance(component, Converter):
            self.converters.append(component)
        elif isinstance(component, Format) and component.name not in self.formats:
            self.formats[component.name] = component
        elif isinstance(component, Backend) and component.name not in self.backends:
            self.backends[component.name] = component
        elif isinstance(component, AnswerFormat) and component.name not in self.answer_formats:
            self.answer_formats[component.name] = component
        elif isinstance(component, Adapter) and component.name not in self.adapters:
            self.adapters[component.name] = component
        else:
            self.broken.append(_broken(component.name, "another plug-in has that name"))

    def format(self, name: str) -> Format:
        wanted = name.lower()
        for format in self.formats.values():
            if wanted == format.name or wanted in format.aliases:
                return format
        raise self._unknown("format", name, self.formats)

    def backend(self, name: str) -> Backend:
        if name not in self.backends:
            raise self._unknown("backend", name, self.backends)
        return self.backends[name]

    def _unknown(self, kind: str, name: str, known: Iterable[str]) -> InputError:
        remedy = f"choose from {', '.join(sorted(known))}"
        unknown = Diagnostic(f"unknown-{kind}", f"there is no {kind} {name!r}", remedy=remedy)
        return InputError(unknown, *self.broken)


def _broken(name: str, reason: object) -> Diagnostic:
    message = f"the plug-in {name!r} was not loaded: {reason}"
    return Diagnostic("broken-plugin", message, severity="warning")


@cache
def installed() -> Registry:
    components: list[Component] = []
    broken = []
    # Ours come first, so that an outside plug-in cannot take over one of their names.
    points = sorted(
        entry_points(ENTRY_POINT_GROUP),
        key=lambda point: (not point.target.startswith("sweethub."), point.name),
    )
    for point in points:
        try:
            loaded = point.load()
        except Exception as error:  # one faulty plug-in must not take the others down
            broken.append(_broken(point.name, error))
            continue
        offered = loaded if isinstance(loaded, list | tuple) else [loaded]
        if all(isinstance(component, Component) for component in offered):
            components += offered
        else:
            broken.append(_broken(point.name, "it is not a component from sweethub.plugins"))
    return Registry(components, broken)
