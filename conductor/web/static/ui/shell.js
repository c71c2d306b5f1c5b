// The furniture of a page: its menu, panels, settings and passing notices.

import { choice, fill, h, icon, iconButton, light, section, slider, toggle } from "./widgets.js";

const TOAST_MS = 4000;

export const byId = (id) => document.getElementById(id);

/** Gives a page the means to add to its furniture. */
export function furnish(page) {
  const [entries, settings] = [[], []];
  let closePanel = null;

  function openPanel({ label, render }) {
    closePanel?.();
    const body = h("div.body");
    const close = () => {
      if (closePanel !== close) return;
      closePanel = null;
      panel.remove();
      if (typeof tidy === "function") tidy();
    };
    const head = h("header", h("h2", label), iconButton("Close", "close", close));
    const card = h("div.panel", { role: "dialog", "aria-label": label }, head, body);
    const panel = h("div.veil", { onclick: (event) => event.target === panel && close() }, card);
    let tidy;
    closePanel = close;
    byId("stage").append(panel);
    tidy = render(body, close);
  }

  Object.assign(page, {
    openPanel,
    closePanel: () => closePanel?.(),

    /** An entry with `press` in place of `render` acts at once; `shown()` may hide one. */
    addPanel(entry) {
      entries.push(entry);
      return { open: () => openPanel(entry) };
    },

    addButton({ label, icon: picture, press, active }) {
      const element = iconButton(label, picture, press);
      if (typeof active === "function") page.on("frame", () => light(element, Boolean(active())));
      byId("tools").append(element);
      return element;
    },

    addSetting(setting) {
      settings.push(setting);
      setting.change(page.settings.get(setting.key, setting.value));
    },

    addBar(element) {
      element.classList.add("bar");
      byId("bars").append(element);
    },

    toast(text) {
      const toast = h("div.toast", { role: "status" }, text[0].toUpperCase() + text.slice(1));
      fill(byId("toasts"), toast);
      setTimeout(() => toast.remove(), TOAST_MS);
    },
  });

  const settingsPanel = {
    label: "Settings",
    icon: "settings",
    shown: () => settings.length > 0,
    render: (body) => fill(body, settings.map((setting) => control(page, setting))),
  };
  const item = (entry) => {
    const onclick = () => (entry.press ? (closePanel(), entry.press()) : openPanel(entry));
    return h("button.item", { onclick }, icon(entry.icon ?? "list"), h("b", entry.label));
  };
  const render = (body) =>
    fill(body, [...entries, settingsPanel].filter((entry) => entry.shown?.() ?? true).map(item));
  const menu = () => openPanel({ label: page.rehearsal.name || "Battuta", render });
  byId("top").append(iconButton("Menu", "menu", menu));
  addEventListener("keydown", (event) => event.key === "Escape" && closePanel?.());
}

function control(page, { key, label, value, options, range, change }) {
  const now = page.settings.get(key, value);
  const set = (chosen) => {
    page.settings.set(key, chosen);
    change(chosen);
  };
  if (options) return section(label, choice(options, now, set));
  return range ? slider(label, range, now, set) : toggle(label, now, set);
}
