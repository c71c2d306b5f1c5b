"""From pygame's events to pointers and the names of keys."""

import pygame

from performer.stand.kit import Pointer, Touch

MOUSE_ID = -1
_MOUSE = {
    pygame.MOUSEBUTTONDOWN: Touch.DOWN,
    pygame.MOUSEMOTION: Touch.MOVE,
    pygame.MOUSEBUTTONUP: Touch.UP,
}
_FINGER = {
    pygame.FINGERDOWN: Touch.DOWN,
    pygame.FINGERMOTION: Touch.MOVE,
    pygame.FINGERUP: Touch.UP,
}


def pointer_of(event: pygame.Event, now: float) -> Pointer | None:
    if kind := _FINGER.get(event.type):
        pressure = getattr(event, "pressure", 1.0)
        return Pointer(kind, event.pos, "finger", pressure, event.finger_id, now)
    kind = _MOUSE.get(event.type)
    # SDL reports each finger a second time, as a mouse.
    if not kind or getattr(event, "touch", False):
        return None
    left = event.buttons[0] if kind is Touch.MOVE else event.button == pygame.BUTTON_LEFT
    return Pointer(kind, event.pos, "mouse", 1.0, MOUSE_ID, now) if left else None


def key_name(event: pygame.Event) -> str:
    """`a`, `page down`, `ctrl+z`; and `?` or `+` wherever the keyboard's layout puts them."""
    typed: str = getattr(event, "unicode", "")
    if getattr(event, "mod", 0) & (pygame.KMOD_CTRL | pygame.KMOD_GUI):
        return f"ctrl+{pygame.key.name(event.key)}"
    if typed.strip() and typed.isprintable() and not typed.isalpha():
        return typed
    return "return" if event.key == pygame.K_KP_ENTER else pygame.key.name(event.key)
