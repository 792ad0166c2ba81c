"""The one set of options with which numba compiles the model, and where it keeps the result.

Compiled code holds a copy of each function that it calls and of each constant that it reads, yet numba renews it
only when the function's own file changes. So the name of each cache file carries a digest of all the source that
the model may import. The name, and not the index inside: numba writes the index first, and after a crash a fresh
index would point at stale code.
"""

import contextlib
import functools
import hashlib
import io
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys
from numba.extending import intrinsic

import pulsefw
import spindlefw

from .wording import joined, tr

Function = TypeVar("Function", bound=Callable[..., Any])

_MARK = "pulsesim-"
_DIGEST = hashlib.sha256().digest_size
# Only compiled code calls a part. A part allocates nothing, and so is spared the counting of references.
_PART = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_log = logging.getLogger("pulsestand.compiling")


def compiled(function: Function) -> Function:
    """Compile on first use and keep the result on disk, where that is possible. The code runs without the GIL."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with contextlib.suppress(RuntimeError):  # neither the package's folder nor the user's can be written
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def announced(what: str, seconds: int) -> Callable[[Function], Function]:
    """`compiled`, for a function that takes so long to compile that the user must be told."""

    def decorate(function: Function) -> Function:
        dispatcher = compiled(function)
        event.register("numba:compile", _Notice(dispatcher, what, seconds))
        return dispatcher

    return decorate


def inlined(function: Function) -> Function:
    """For the parts of a compiled function. A real call would copy every constant of the drive."""
    return cast(Function, numba.njit(forceinline=True, **_PART)(function))


def kernel(function: Function) -> Function:
    """For larger parts, which take records."""
    return cast(Function, numba.njit(**_PART)(function))


@intrinsic  # type: ignore[untyped-decorator]
def _short_loops(_: Any) -> Any:
    def mark(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.add("optsize")
        return context.get_dummy_value()

    return numba.void(), mark


# A kernel calls this to say that its loops have only a few turns. LLVM would unroll each for hundreds, and again in
# each caller, which is slow both to compile and to run.
short_loops: Callable[[], None] = _short_loops


class _Notice(event.Listener):  # type: ignore[misc]
    def __init__(self, dispatcher: Any, what: str, seconds: int) -> None:
        self._dispatcher, self._what, self._seconds = dispatcher, what, seconds

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            outlook = tr("The result is kept for later runs.")
            if not isinstance(self._dispatcher._cache, _Cache):
                outlook = tr(
                    "The result cannot be kept: set NUMBA_CACHE_DIR to a folder that you can write to."
                )
            said = tr(
                "Compiling {what}, which takes about {seconds} s.", what=self._what, seconds=self._seconds
            )
            _log.warning(joined([said, outlook]))

    def on_end(self, ended: Any) -> None:
        pass


@functools.cache
def _prefix() -> str:
    digest = hashlib.sha256()
    for package in (Path(file).parent for file in (__file__, spindlefw.__file__, pulsefw.__file__)):
        for path in sorted(package.rglob("[!.]*.py")):
            digest.update(path.relative_to(package).as_posix().encode() + b"\0" + path.read_bytes())
    return f"{_MARK}{digest.hexdigest()[:12]}-"


class _Names(caching.CompileResultCacheImpl):  # type: ignore[misc]
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return _prefix() + str(super().get_filename_base(fullname, abiflags))


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in its digest, which unpickling skips. numba would run damaged machine code, and crash."""

    @contextlib.contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())

    def _load_index(self) -> Any:
        return super()._load_index() if _is_sound(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_sound(self._data_path(name)) else None


def _is_sound(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_DIGEST]).digest() == content[-_DIGEST:]


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A full disk or a damaged file costs a compilation, and nothing more."""

    _impl_class = _Names

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own would first import all that it can compile, and scipy.linalg. Loading needs only its runtime."""
        try:
            rtsys.initialize(context)
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)
        except Exception:  # noqa: BLE001  (unpickling raises many kinds)
            with contextlib.suppress(OSError):
                self.flush()
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        for path in Path(self.cache_path).glob(f"{_MARK}*"):
            if not path.name.startswith(_prefix()):
                with contextlib.suppress(OSError):
                    path.unlink()
        with contextlib.suppress(Exception):  # the disk may be full
            super().save_overload(signature, code)
