"""Translating small files on the web, and running the result on plain Turtle in a real engine."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import sweethub
from sweethub.authoring.verification.comparing import compare
from sweethub.jobs.job import job
from sweethub.translators.jena.engine import run_all
from tests.support import engine_of, ignore

_NAMESPACES = {
    "e": "http://e.org/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "swrl": "http://www.w3.org/2003/11/swrl#",
    "swrlb": "http://www.w3.org/2003/11/swrlb#",
    "log": "http://www.w3.org/2000/10/swap/log#",
    "math": "http://www.w3.org/2000/10/swap/math#",
}
_DECLARATIONS = {"swsl": 'prefix {} = "{}".\n', "sparql": "PREFIX {}: <{}>\n"}
_EXTENSIONS = {
    "swsl": "swsl",
    "n3": "n3",
    "jena": "rules",
    "sparql": "rq",
    "turtle": "ttl",
    "swrl-text": "swrl",
}


def with_prefixes(text, language):
    declaration = _DECLARATIONS.get(language, "@prefix {}: <{}> .\n")
    return "".join(declaration.format(*prefix) for prefix in _NAMESPACES.items()) + text


def kb_of(files, on_warning=ignore):
    """Each file is a text without its prefixes, and its language. They are linked as one job."""
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{n}.{_EXTENSIONS[file[1]]}") for n, file in enumerate(files)]
        for path, file in zip(paths, files, strict=True):
            path.write_text(with_prefixes(*file), "utf-8")
        return sweethub.load(*paths, on_warning=on_warning)


def translated(files, format):
    """The text, and the warnings of writing it."""
    warnings = []
    return sweethub.dumps(kb_of(files), format, on_warning=warnings.append), warnings


def warning_codes(files, format):
    return sorted({warning.code for warning in translated(files, format)[1]})


def differences(format, trials):
    """Of trials, each a knowledge base, its written rules and its data: those that disagree."""
    engine = engine_of(format)
    runs = {
        name: sweethub.Trial(text, with_prefixes(data, "turtle"))
        for name, (_, text, data) in trials.items()
    }
    with job({"on_warning": ignore}) as context:
        if format == "jena":  # Java starts once for them all
            texts = [(run.text, run.data) for run in runs.values()]
            found = dict(zip(texts, run_all(list(runs.values()), context), strict=True))
            engine = replace(engine, run=lambda trial, _: found[trial.text, trial.data])
        results = {n: compare(trials[n][0], run, engine, (), context) for n, run in runs.items()}
    return {name: (r.differences, r.problems) for name, r in results.items() if not r.agree}
