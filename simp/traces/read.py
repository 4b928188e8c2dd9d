"""A trace as the user gets it: a recorded run that also displays in a notebook."""

from html import escape

from attrs import asdict

from simp.files import FilePath
from simp.moved import forwarding
from simp.traces.recorded import Recorded, load

__getattr__ = forwarding(__name__)


class Trace(Recorded):
    __slots__ = ()

    def _repr_html_(self) -> str:
        from simp.traces.render import render

        page = escape(render(self, format="html"))
        return (
            f'<iframe srcdoc="{page}" sandbox="allow-scripts" width="100%" height="720"></iframe>'
        )


def read_trace(path: FilePath) -> Trace:
    """Read a trace, or as much as there is of it. This is no check: `simp.check` is."""
    return Trace(**asdict(load(path), recurse=False))
