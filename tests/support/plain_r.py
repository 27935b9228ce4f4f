"""R's side of the bridge, for tests that run without R."""

from io import BytesIO

import numpy as np

from sosc._bridge.wire import unpack

KINDS = {10: "logical", 13: "integer", 14: "double", 16: "character", 19: "list"}
NULL, HAS_ATTRIBUTES = 254, 1 << 9


def returned(serialized):
    """The node that R sends for the value that it made of these bytes."""
    stream = BytesIO(serialized[14:])

    def integer():
        return int(np.frombuffer(stream.read(4), np.int32)[0])

    def text():
        _, length = integer(), integer()
        return b"\xff" if length < 0 else stream.read(length)

    def node():
        if (flags := integer()) == NULL:
            return {"kind": "NULL"}
        kind, length, attributes = KINDS[flags & 255], integer(), {}
        if kind == "list":
            data = [node() for _ in range(length)]
        elif kind == "character":
            data = b"".join(text() + b"\0" for _ in range(length))
        else:
            data = stream.read(length * (8 if kind == "double" else 4))
        while flags & HAS_ATTRIBUTES and integer() != NULL:
            _, name = integer(), text()
            attributes[name] = node()
        dim = np.ravel(unpack(attributes[b"dim"])).tolist() if b"dim" in attributes else []
        return {"kind": kind, "data": data, "dim": dim, "keys": attributes.get(b"names")}

    return node()
