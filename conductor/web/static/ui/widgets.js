// The controls that pages and tools are made of. Strings always become text, never markup.

import { ICONS } from "./icons.js";

/** An element: `h("p.hint.wide", {onclick, title}, "text", child)`. Absent children are left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, ...rest);
}

/** Replaces an element's children. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(2).filter((child) => child || child === 0));
  return element;
}

/** Sets a text only if it changed, so that a frame with no news costs no layout. */
export function say(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, ...children);
}

export function icon(name) {
  const path = svg("path", { d: ICONS[name] ?? name });
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": true }, path);
}

export function button(label, press, { icon: picture, kind } = {}) {
  const selector = kind ? `button.${kind}` : "button";
  return h(selector, { onclick: press }, picture && icon(picture), label && h("span", label));
}

/** A button that shows only its icon. */
export function iconButton(label, picture, press) {
  return h("button.square", { onclick: press, "aria-label": label, title: label }, icon(picture));
}

export function light(element, on) {
  if (element.getAttribute("aria-pressed") !== String(on)) element.setAttribute("aria-pressed", on);
  return element;
}

/** One of several. `show(value)` on the result moves the choice without calling `change`. */
export function choice(options, value, change) {
  const show = (shown) => options.forEach(([option], i) => light(buttons[i], option === shown));
  const buttons = options.map(([option, label]) =>
    button(label, () => {
      show(option);
      change(option);
    }),
  );
  show(value);
  return Object.assign(h("div.choice", { role: "group" }, buttons), { show });
}

/** A switch. `show(on)` on the result sets it without calling `change`. */
export function toggle(label, on, change) {
  const box = h("input", { type: "checkbox", role: "switch", onchange: () => change(box.checked) });
  const show = (shown) => (box.checked = shown);
  show(on);
  return Object.assign(h("label.toggle", h("span", label), box), { show });
}

export function slider(label, [min, max, step], value, change) {
  const oninput = (event) => change(Number(event.target.value));
  const input = h("input", { type: "range", min, max, step, value, oninput });
  return h("label.slider", h("span", label), input);
}

/** Less and more on either side of what `read()` says. */
export function stepper(label, read, step) {
  const output = h("output", read());
  const press = (direction) => () => {
    step(direction);
    say(output, read());
  };
  const less = iconButton(`${label}: less`, "minus", press(-1));
  const more = iconButton(`${label}: more`, "plus", press(1));
  return h("div.stepper", h("span", label), less, output, more);
}

export function field(label, value, change, attributes = {}) {
  const oninput = (event) => change(event.target.value);
  const input = h("input", { type: "text", autocomplete: "off", value, oninput, ...attributes });
  return h("label.field", label && h("span", label), input);
}

/** Our own keys, because a paired pedal hides a tablet's keyboard. */
export function keypad(keys, read, write) {
  const press = (key) => button(key, () => write(read() + key));
  const erase = iconButton("Erase", "erase", () => write(read().slice(0, -1)));
  return h("div.keypad", [...keys].map(press), erase);
}

export const row = (...children) => h("div.row", ...children);

export const section = (title, ...children) => h("section", title && h("h3", title), ...children);

export const hint = (text) => h("p.hint", text);
