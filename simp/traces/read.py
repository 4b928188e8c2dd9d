"""A trace as the user gets it: a recorded run that also displays in a notebook."""

from html import escape

from attrs import asdict

from simp.errors import InputError, Place
from simp.files import FilePath, source_name
from simp.methods import MethodLike
from simp.moved import forwarding
from simp.plan import Rules
from simp.traces.recorded import Recorded, load
from simp.traces.rerun import named_code

__getattr__ = forwarding(__name__)


class Trace(Recorded):
    __slots__ = ()

    def _repr_html_(self) -> str:
        from simp.traces.render import render

        page = escape(render(self, format="html"))
        return (
            f'<iframe srcdoc="{page}" sandbox="allow-scripts" width="100%" height="720"></iframe>'
        )


def read_trace(path: FilePath, *, method: MethodLike | None = None, rules: Rules = ()) -> Trace:
    """Read a trace, or as much as there is of it. This is no check: `simp.check` is.

    With the `method` or `rules` of its own, its moves and states are made by that code.
    """
    if not isinstance(recorded := load(path, named_code(method, rules)), Recorded):
        raise InputError("this is a certificate, which has no steps", Place(source_name(path)))
    return Trace(**asdict(recorded, recurse=False))
