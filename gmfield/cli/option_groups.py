"""Options that several commands share, declared once."""

import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def option_group(name: str, collect: Callable[..., object]) -> Callable[[Command], Command]:
    """Gives a command the parameters of `collect`, and passes its result as the argument `name`."""
    shared = inspect.signature(collect).parameters

    def decorate(command: Command) -> Command:
        def run(**given: Any) -> None:
            group = collect(**{key: given.pop(key) for key in shared})
            command(**{name: group}, **given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != name]
        # Typer passes all by name, and only such parameters may stand in any order.
        every = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared.values())]
        run.__doc__ = command.__doc__
        run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        return run

    return decorate
