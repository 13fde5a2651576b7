"""The child process of `engine`: an Oxigraph store in memory."""

import pyoxigraph as ox


def serve(job: tuple[list[list[str]], str], ask: object) -> tuple[bytes | None, list[str]]:
    """The graph as N-Triples once no query adds to it, and the errors."""
    strata, data = job
    store, errors = ox.Store(), []
    store.load(data, ox.RdfFormat.TURTLE)
    try:
        for queries in strata:
            size = -1
            while size < (size := len(store)):
                for query in queries:
                    triples = store.query(query)
                    assert isinstance(triples, ox.QueryTriples)
                    store.extend([ox.Quad(t.subject, t.predicate, t.object) for t in triples])
    except (SyntaxError, RuntimeError) as error:
        errors.append(str(error).partition("\n")[0])
    return store.dump(format=ox.RdfFormat.N_TRIPLES, from_graph=ox.DefaultGraph()), errors
