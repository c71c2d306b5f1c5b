// Fingers on the music: a tap, a drag, a pinch. A tool can take the pointer for itself.

const SLOP_PIXELS = 10; // a finger that moves less has tapped
const LONGEST_TAP_MS = 600; // a longer touch is a hand at rest
const PINCH_STEP = 1.25;
const STILL_MS = 80; // a finger that rested this long before lifting did not flick

/** `on` has tap(event), drag(dx, dy), flick(vx, vy), zoom(direction) and ignored(). */
export function watchGestures(element, on) {
  const fingers = new Map();
  const taken = new Map(); // the tool that has each pointer
  let [tool, gesture] = [null, null];
  const spread = () => {
    const [a, b] = fingers.values();
    return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  };

  element.addEventListener("pointerdown", (event) => {
    if (on.ignored() || event.button) return;
    element.setPointerCapture(event.pointerId);
    if (tool && tool.down(event) !== false) return taken.set(event.pointerId, tool);
    fingers.set(event.pointerId, event);
    gesture = fingers.size === 1 ? { first: event } : { spread: spread() };
  });

  element.addEventListener("pointermove", (event) => {
    taken.get(event.pointerId)?.move(event);
    const last = fingers.get(event.pointerId);
    if (!last || !gesture) return;
    fingers.set(event.pointerId, event);
    if (gesture.first) return dragged(gesture, last, event, on);
    const ratio = spread() / gesture.spread;
    if (Math.max(ratio, 1 / ratio) < PINCH_STEP) return;
    gesture.spread = spread();
    on.zoom(Math.sign(ratio - 1));
  });

  const lift = (event) => {
    taken.get(event.pointerId)?.up(event);
    taken.delete(event.pointerId);
    const last = fingers.get(event.pointerId);
    if (!fingers.delete(event.pointerId)) return;
    const { first, speed } = gesture ?? {};
    gesture = null;
    if (!first || event.type === "pointercancel") return;
    if (speed && event.timeStamp - last.timeStamp < STILL_MS) on.flick(...speed);
    if (!speed && event.timeStamp - first.timeStamp < LONGEST_TAP_MS) on.tap(event);
  };
  element.addEventListener("pointerup", lift);
  element.addEventListener("pointercancel", lift);

  // Otherwise Chrome starts an unseen fling of its own, and spends the next tap on ending it.
  // On the window, because on the element Chrome does not always wait for the answer.
  const claim = (event) => event.target === element && event.preventDefault();
  addEventListener("touchmove", claim, { passive: false });

  const wheel = ({ deltaX, deltaY }) => on.ignored() || on.drag(-deltaX - deltaY, -deltaY);
  element.addEventListener("wheel", wheel, { passive: true });

  return function capture(handlers) {
    tool = handlers;
    return () => void (tool === handlers && (tool = null));
  };
}

function dragged(gesture, last, event, on) {
  const { first } = gesture;
  const far = Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY);
  if (!gesture.speed && far < SLOP_PIXELS) return;
  const step = [event.clientX - last.clientX, event.clientY - last.clientY];
  const seconds = Math.max(event.timeStamp - last.timeStamp, 8) / 1000;
  gesture.speed = step.map((pixels, i) => (pixels / seconds + (gesture.speed?.[i] ?? 0)) / 2);
  on.drag(...step);
}
