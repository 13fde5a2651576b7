"""A WSDL operation as a procedure: ``wsproc("location", operation, service, port)``."""

from typing import Any

import zeep
from zeep.exceptions import Error as ZeepError

from sweethub.jobs.context import Context
from sweethub.model import Iri, Origin, Row, Symbol
from sweethub.model.errors import Diagnostic, InputError
from sweethub.reading import sources

from .procedures import Procedure, described, plain_text

_REPLY_SECONDS = 60


class _Transport(zeep.Transport):
    """Gets the WSDL and its schemas from the hub, under the same rules as an include."""

    def __init__(self, origin: Origin, context: Context) -> None:
        super().__init__(operation_timeout=context.settings.timeout or _REPLY_SECONDS)  # type: ignore[no-untyped-call]
        self._origin = origin
        self._context = context

    def load(self, url: str) -> bytes:
        location = sources.resolve(url, self._origin.source.location, self._context)
        return sources.read(location, self._origin, self._context).data


def operation(args: Row, origin: Origin, context: Context) -> Procedure:
    if not 2 <= len(args) <= 4:
        message = "wsproc takes a WSDL's location and an operation, then perhaps a service and port"
        raise InputError(Diagnostic("bad-wsproc", message, origin))
    if not context.settings.allow_network:
        message = "a web service cannot be called while the network is off"
        raise InputError(Diagnostic("network-off", message, origin, "pass --allow-network"))
    wsdl, name, *service_and_port = map(plain_text, args)
    try:
        client = zeep.Client(  # type: ignore[no-untyped-call]
            sources.resolve(wsdl, origin.source.location, context),
            transport=_Transport(origin, context),
            settings=zeep.Settings(forbid_dtd=True),
        )
        call = client.bind(*service_and_port)[name]
    except (ZeepError, AttributeError, ValueError) as error:
        message = f"{wsdl} does not offer the operation {name}: {described(error)}"
        raise InputError(Diagnostic("bad-wsproc", message, origin)) from error
    return lambda *values: call(*map(_for_soap, values))


def _for_soap(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_for_soap, value))
    return plain_text(value) if isinstance(value, Symbol | Iri) else value
