"""Finds plugins, and keeps what each gives. One faulty plugin never stops the others."""

from __future__ import annotations

import difflib
import functools
import types
import typing
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any

import pluggy

from ..errors import InputError, PluginError, unknown

# The hooks name types of every layer, so they are declared last, and handed in by `declare`.
_HOOKS = types.ModuleType("hooks")
_TYPES: dict[str, tuple[type, ...]] = {}
# Only for the advice on what to install; nothing is imported by these names.
_USUAL_PACKAGE = {
    "hazards": "covrel-hazards-builtin",
    "measures": "covrel-gof-builtin",
    "estimators": "covrel-opt-builtin",
    "problems": "covrel-opt-builtin",
}
_CORE_COMMANDS = ("fit", "solve", "simulate", "plugins")


@dataclass(frozen=True)
class Plugin:
    """A plugin, what it gives by kind ("hazards", "measures", …), and what is wrong with it."""

    name: str
    version: str | None = None
    gives: dict[str, list[Any]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


class _Registry:
    def __init__(self) -> None:
        self.plugins: dict[str, Plugin] = {}
        # Plugins published with the core come first, so that they keep a name that is contested.
        points = sorted(
            metadata.entry_points(group="covrel"),
            key=lambda point: (_package(point) not in _USUAL_PACKAGE.values(), point.name),
        )
        for point in points:
            name = point.name if point.name not in self.plugins else f"{point.name}:{point.value}"
            plugin = self.plugins[name] = Plugin(name, point.dist.version if point.dist else None)
            try:
                self.collect(plugin, point.load())
            except (Exception, SystemExit) as error:
                plugin.faults.append(f"it failed to import. {_describe(error)}")

    def collect(self, plugin: Plugin, module: object) -> None:
        # A manager of its own, so that every fault is traced to the one plugin.
        manager = pluggy.PluginManager("covrel")
        manager.add_hookspecs(_HOOKS)
        hooks = [f"covrel_{kind}" for kind in _TYPES]
        try:
            manager.register(module, plugin.name)
            manager.check_pending()
        except pluggy.PluginValidationError as error:
            stray = [name for name in vars(manager.hook) if name not in hooks]
            close = difflib.get_close_matches(stray[0], hooks, 1, 0) if stray else None
            plugin.faults.append(
                f"there is no hook '{stray[0]}'. Did you mean '{close[0]}'?"
                if close
                else f"a hook takes no argument. {' '.join(str(error).split())}"
            )
        for kind, hook in zip(_TYPES, hooks, strict=True):
            caller = getattr(manager.hook, hook)
            if callable(getattr(module, hook, None)) and not caller.get_hookimpls():
                plugin.faults.append(f"{hook} is not active. Decorate it with @hookimpl.")
            try:
                for result in caller():
                    for item in result if hasattr(result, "__iter__") else [result]:
                        self._add(plugin, kind, item)
            except Exception as error:
                plugin.faults.append(f"{hook} failed. {_describe(error)}")

    def _add(self, plugin: Plugin, kind: str, item: Any) -> None:
        if not isinstance(item, _TYPES[kind]):
            wanted = " or ".join(cls.__name__ for cls in _TYPES[kind])
            label = getattr(item, "__name__", type(item).__name__)
            plugin.faults.append(f"covrel_{kind} gave '{label}', which is not a {wanted}.")
            return
        owners = dict.fromkeys(_CORE_COMMANDS if kind == "commands" else (), "covrel_core")
        for other in self.plugins.values():
            for given in other.gives.get(kind, []):
                owners |= dict.fromkeys(_names(given), other.name)
        if taken := [name for name in _names(item) if name in owners]:
            plugin.faults.append(
                f"its {kind[:-1]} '{taken[0]}' is left out, because {owners[taken[0]]} "
                "already gives that name. Rename it."
            )
            return
        if hasattr(item, "_check"):  # what can be checked only once its module is whole
            item._check()
        plugin.gives.setdefault(kind, []).append(item)


def declare(hookspecs: types.ModuleType) -> None:
    """Take a kind from each `covrel_KIND() -> list[A | B]` of the module."""
    for name, hook in vars(hookspecs).items():
        if name.startswith("covrel_"):
            setattr(_HOOKS, name, hook)
            (item,) = typing.get_args(typing.get_type_hints(hook)["return"])
            _TYPES[name.removeprefix("covrel_")] = typing.get_args(item) or (item,)


@functools.cache
def _registry() -> _Registry:
    return _Registry()


def _package(point: metadata.EntryPoint) -> str:
    return point.module.replace("_", "-")


def _names(item: Any) -> list[str]:
    return [name.lower() for name in (item.name, *getattr(item, "aliases", ()))]


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def plugins() -> list[Plugin]:
    """Every plugin: those installed, then those registered in this process."""
    return list(_registry().plugins.values())


def register(plugin: object, name: str | None = None) -> str:
    """Add a module or object with hooks, or one contribution, and return its plugin name.

    If anything is wrong with it, this raises `PluginError` and adds nothing.
    """
    registry = _registry()
    kind = next((kind for kind, allowed in _TYPES.items() if isinstance(plugin, allowed)), None)
    name = name or str(getattr(plugin, "name" if kind else "__name__", type(plugin).__name__))
    if name in registry.plugins:
        raise PluginError(f"A plugin named '{name}' is already registered. Unregister it first.")
    entry = registry.plugins[name] = Plugin(name)
    try:
        if kind:
            registry._add(entry, kind, plugin)
        else:
            registry.collect(entry, plugin)
        if entry.faults:
            raise PluginError(f"Plugin '{name}': {' '.join(entry.faults)}")
    except BaseException:
        del registry.plugins[name]
        raise
    return name


def unregister(name: str) -> None:
    """Remove a plugin from this process."""
    if _registry().plugins.pop(name, None) is None:
        raise unknown("plugin", name, _registry().plugins)


def adopt(expected: list[Plugin]) -> None:
    """In a worker: make the plugins those of the process that sent the work, or say why not."""
    here = _registry().plugins
    for plugin in expected:
        if plugin.version is None:  # registered in that process, and sent along whole
            here.setdefault(plugin.name, plugin)
        elif plugin.name not in here or not here[plugin.name].gives:
            raise PluginError(
                f"A worker lacks the plugin {plugin.name}. Install it on every worker."
            )
        elif here[plugin.name].version != plugin.version:
            raise PluginError(
                f"A worker has the plugin {plugin.name} {here[plugin.name].version}, not "
                f"{plugin.version}. Install the same version on every worker."
            )
    for name in [name for name, plugin in here.items() if _computes(plugin)]:
        if all(name != plugin.name for plugin in expected):
            del here[name]


def needed_by_workers() -> list[Plugin]:
    """The plugins that bear on results: installed ones by name and version, the others whole."""
    return [
        p if p.version is None else Plugin(p.name, p.version) for p in plugins() if _computes(p)
    ]


def _computes(plugin: Plugin) -> bool:
    return bool(plugin.gives.keys() - {"commands"})


def available(kind: str) -> dict[str, Any]:
    """By name, the "hazards", "measures", "estimators", "problems", "readers" or "commands"."""
    if kind not in _TYPES:
        raise unknown("kind", kind, _TYPES)
    return {item.name: item for plugin in plugins() for item in plugin.gives.get(kind, [])}


def require(*kinds: str) -> None:
    """Stop with advice on what to install, if no plugin gives one of `kinds`."""
    if missing := [kind for kind in kinds if not available(kind)]:
        packages = ", ".join(dict.fromkeys(_USUAL_PACKAGE[kind] for kind in missing))
        faults = [f" Plugin {p.name}: {fault}" for p in plugins() for fault in p.faults]
        raise InputError(
            f"No plugin gives any {' or '.join(missing)}. Install {packages} from the covrel "
            f"repository, or the package covrel, which brings them all.{''.join(faults)}"
        )


def find(kind: str, wanted: Any) -> Any:
    """The contribution with this name or alias. A contribution itself is passed through."""
    if isinstance(wanted, _TYPES[kind]):
        return wanted
    require(kind)
    items = available(kind)
    for item in items.values():
        if str(wanted).strip().lower() in _names(item):
            return item
    raise unknown(kind[:-1], getattr(wanted, "__name__", wanted), items)


def owner(item: object) -> str | None:
    """The name of the plugin that gave `item`."""
    for plugin in plugins():
        if any(item is given for items in plugin.gives.values() for given in items):
            return plugin.name
    return None
