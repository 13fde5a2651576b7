"""What is registered, so that a new format or backend is tried without a change to the tests."""

from sweethub.routing.registry import installed

FORMATS = installed().formats
BACKENDS = [name for name, backend in installed().backends.items() if not backend.on_request]
READERS = [name for name, format in FORMATS.items() if format.read]
WRITTEN = [name for name, format in FORMATS.items() if format.write and not format.binary]
ROUND_TRIPS = [name for name in WRITTEN if FORMATS[name].read]
