"""Tells whether a new thread has been handed an object, before it gets round to using it."""
import gc
import threading
from types import FrameType, FunctionType, ModuleType

DEPTH = 8
MOST_OBJECTS = 5000


def held_by(thing: object) -> list[object]:
    if isinstance(thing, FunctionType):
        used = [thing.__globals__.get(name) for name in thing.__code__.co_names]
        return [thing.__closure__, thing.__defaults__, *used]
    return [] if isinstance(thing, (type, ModuleType, FrameType)) else gc.get_referents(thing)


def can_reach(thread: threading.Thread, target: object) -> bool:
    level: list[object] = [thread, type(thread).run]
    seen: dict[int, object] = {}
    for _ in range(DEPTH):
        fresh = {id(held): held for thing in level for held in held_by(thing)
                 if id(held) not in seen}
        seen |= fresh
        if id(target) in seen or len(seen) > MOST_OBJECTS:
            break
        level = list(fresh.values())
    return id(target) in seen
