"""The viewer's page, in a notebook."""

from dataclasses import dataclass
from html import escape


@dataclass(frozen=True, repr=False)
class Page:
    """What `Field.show` gives. A notebook displays it, and `html` is the page as a file has it."""

    html: str
    height: int

    def __repr__(self) -> str:
        return "<supercube page: display it in a notebook, or write its `html` to a file>"

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's style and script leave the notebook's alone.
        style = f"width:100%;height:{self.height}px;border:0"
        return (
            f'<iframe title="Supercube viewer" sandbox="allow-scripts" style="{style}" '
            f'srcdoc="{escape(self.html)}"></iframe>'
        )
