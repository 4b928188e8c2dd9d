"""The entry point of the command. It prepares the process before anything heavy is imported."""

import gc
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType, SimpleNamespace


def main() -> None:
    # States hold many small containers and no cycles, so frequent collections only cost time.
    gc.set_threshold(5_000_000, 10, 10)
    # NumPy comes in with HiGHS, and would start a thread for each core that nothing uses.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _import_gmpy2()
    # Our libraries import these and seldom use them. They would be a sixteenth of our start-up.
    for name in ("attr.validators", "attrs.validators", "ipaddress", "tokenize", "uuid"):
        sys.modules.setdefault(name, _Postponed(name))
    from simp import cli
    from simp.cli import process

    process.guard_streams()
    process.guard_memory()
    try:
        cli.main(prog_name="simp")
    except SystemExit as ending:
        process.leave_at_once_if_safe(ending.code)
        raise
    finally:
        gc.freeze()  # Nothing needs collecting on the way out.


def _import_gmpy2() -> None:
    """It imports importlib.metadata just for its own version, which is a fifth of our start-up."""
    found, name = find_spec("gmpy2"), "importlib.metadata"
    site = os.path.dirname(os.path.dirname(found.origin or "")) if found else ""
    folders = [n for n in os.listdir(site or ".") if n.startswith("gmpy2-") and ".dist-info" in n]
    if len(folders) != 1 or name in sys.modules:
        return
    version = folders[0].removeprefix("gmpy2-").removesuffix(".dist-info")
    sys.modules[name] = SimpleNamespace(version=lambda _: version)  # type: ignore[assignment]
    try:
        import gmpy2  # noqa: F401
    except (ImportError, AttributeError):
        pass  # It wants more than that, and will be imported in the usual way.
    finally:
        del sys.modules[name]


class _Postponed(ModuleType):
    """Stands for a module until something is wanted of it."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") and name != "__all__":
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


if __name__ == "__main__":
    main()
