"""Wayfield, a local motion planner for road and off-road vehicles.

Make a `Pilot` from a `Config` and a `Route`, and give its `step` an `Observation` in every control
cycle. Units are SI and radians, with x forward, y left and z up.
"""

from typing import TYPE_CHECKING


class InputError(ValueError):
    """A file, setting or argument that cannot be used. The message reads "file:place: cause"."""


if TYPE_CHECKING:
    from wayfield._api import *  # noqa: F403

    __version__: str
else:
    # The names load on first use, so that the `wayfield` command starts without NumPy, and those
    # of its commands that do not need the compiled module run without it.
    def __getattr__(name):
        import importlib.util

        dunder = name.startswith("__") and name not in ("__all__", "__version__")
        if not dunder and not importlib.util.find_spec(f"{__name__}.{name}"):
            api = importlib.import_module(f"{__name__}._api")
            version = importlib.import_module(f"{__name__}._core").__version__
            globals().update({key: getattr(api, key) for key in api.__all__})
            globals().update(__all__=["InputError", *api.__all__], __version__=version)
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return __getattr__("__all__")
