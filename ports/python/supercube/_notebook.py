"""A field in a notebook: its report, and the picture that `supercube render` draws."""

import base64
from html import escape

from ._field import Field

# Showing a larger field would fetch or unpack too much for a glance.
_MOST_BYTES = 64 << 20
_MOST_PACKED_SAMPLES = 1 << 26
_PIXELS = 480


def html_of(field: Field) -> str:
    text, picture = repr(field), ""
    if field._storage.reader is not None and field.nbytes > _MOST_BYTES:
        return f"<pre>{escape(text)}</pre>"
    file = field._storage.whole()
    text += "\n\nWith x first: " + file.report(field._name)
    frames = field.shape[0] if field._grid.has_frames else 1
    if not file.is_packed or field.size // frames <= _MOST_PACKED_SAMPLES:
        try:
            png = file.picture(field._name, (field._numbers[0], 0), _PIXELS)
        except (ValueError, OSError) as error:
            text += f"\n\nNo picture: {error}"
        else:
            source = "data:image/png;base64," + base64.b64encode(png).decode()
            picture = f'<img alt="A picture of the field" style="max-width:100%" src="{source}">'
    return f"<div><pre>{escape(text)}</pre>{picture}</div>"
