"""A WSDL operation as a procedure: ``wsproc("location", operation, service, port)``."""

import zeep
from zeep.exceptions import Error as ZeepError
from zeep.plugins import HistoryPlugin

from sweethub.jobs.context import Context
from sweethub.model import Origin, Row
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.python_values import to_term
from sweethub.reading import sources

from .procedures import Procedure, described, plain_text
from .soap_values import SoapReply, argument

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
    history = HistoryPlugin()  # type: ignore[no-untyped-call]
    try:
        client = zeep.Client(  # type: ignore[no-untyped-call]
            sources.resolve(wsdl, origin.source.location, context),
            transport=_Transport(origin, context),
            plugins=[history],
            settings=zeep.Settings(forbid_dtd=True),
        )
        service = client.bind(*service_and_port)
        call = service[name]
    except (ZeepError, AttributeError, ValueError) as error:
        message = f"{wsdl} does not offer the operation {name}: {described(error)}"
        raise InputError(Diagnostic("bad-wsproc", message, origin)) from error
    request = service._binding.get(name).input.body
    parameters = [element for _, element in getattr(request and request.type, "elements", ())]

    def procedure(*values: object) -> SoapReply:
        if len(values) > len(parameters or values):
            raise TypeError(f"the operation {name} takes {len(parameters)} arguments")
        pairs = zip(values, parameters or [request] * len(values), strict=False)
        parsed = call(*(argument(to_term(value), element) for value, element in pairs))
        return SoapReply(parsed, (history.last_received or {}).get("envelope"))

    return procedure
