// The furniture of a page: its menu, panels and passing notices.

import { fill, h, icon, iconButton } from "./widgets.js";

const TOAST_MS = 4000;

export const byId = (id) => document.getElementById(id);

/** Gives a page the means to add to its furniture. */
export function furnish(page) {
  const entries = [];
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

    addButton({ label, icon: picture, press }) {
      const element = iconButton(label, picture, press);
      byId("tools").append(element);
      return element;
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

  const item = (entry) => {
    const onclick = () => (entry.press ? (closePanel(), entry.press()) : openPanel(entry));
    return h("button.item", { onclick }, icon(entry.icon ?? "list"), h("b", entry.label));
  };
  const render = (body) => fill(body, entries.filter((entry) => entry.shown?.() ?? true).map(item));
  const menu = () => openPanel({ label: page.rehearsal.name || "Battuta", render });
  byId("top").append(iconButton("Menu", "menu", menu));
  addEventListener("keydown", (event) => event.key === "Escape" && closePanel?.());
}
