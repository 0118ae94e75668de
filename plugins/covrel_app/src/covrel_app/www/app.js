// Sends what the user enters to the server, and sorts tables. It computes nothing.
"use strict";

const TYPING_PAUSE = 500; // milliseconds
const timers = new WeakMap();

function wordsOf(field) {
  return [...field.querySelectorAll("input, select, textarea")].flatMap((control) => {
    if (control.type !== "checkbox" || control.checked) return [control.value];
    return "switch" in control.dataset ? [""] : [];
  });
}

function send(field) {
  clearTimeout(timers.get(field));
  Shiny.setInputValue(field.dataset.key, wordsOf(field));
  field.classList.remove("unsent");
}

document.addEventListener("change", ({ target }) => {
  const field = target.closest("[data-key]");
  if (field) send(field);
});

document.addEventListener("input", ({ target }) => {
  const field = target.closest("[data-key]");
  if (!field || !["text", "textarea"].includes(target.type)) return;
  field.classList.add("unsent"); // hides the results, which no longer match the form
  clearTimeout(timers.get(field));
  timers.set(field, setTimeout(send, TYPING_PAUSE, field));
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  const { action, tick, sort, copy } = button.dataset;
  if (action) Shiny.setInputValue("action", action, { priority: "event" });
  if (tick) tickAll(button, tick === "all");
  if (sort !== undefined) sortBy(button.parentElement);
  if (copy !== undefined) copyCommand(button);
});

function tickAll(button, on) {
  const group = button.closest(".group").parentElement;
  for (const box of group.querySelectorAll("input")) box.checked = on;
  send(button.closest("[data-key]"));
}

function sortBy(header) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = header.closest("table").tBodies[0];
  const keyed = [...body.rows].map((row) => {
    const { dataset, textContent } = row.cells[header.cellIndex];
    const key = "value" in dataset ? Number(dataset.value.replace("inf", "Infinity")) : textContent;
    return { row, key };
  });
  keyed.sort(({ key: a }, { key: b }) => {
    if (typeof a === "string") return sign * a.localeCompare(b);
    if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b); // gaps last
    return sign * ((a > b) - (a < b));
  });
  body.append(...keyed.map(({ row }) => row));
}

async function copyCommand(button) {
  const code = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  } catch {
    getSelection().selectAllChildren(code); // no clipboard over plain HTTP from another computer
  }
}

Shiny.addCustomMessageHandler("progress", ({ name, stage, share }) => {
  for (const box of document.querySelectorAll(`[data-progress="${name}"]`)) {
    box.querySelector(".stage").textContent = stage;
    const bar = box.querySelector("progress");
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
  }
});

Shiny.addCustomMessageHandler("download", ({ name, content }) => {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
});

// Plots are drawn for the room that they have. Steps of 100 pixels keep redrawing rare.
function sendWidth() {
  const { clientWidth } = document.querySelector(".tab-pane.active .results");
  Shiny.setInputValue("width", Math.floor(clientWidth / 100) * 100);
}

$(document).on("shiny:connected", sendWidth);
addEventListener("resize", () => {
  clearTimeout(timers.get(window));
  timers.set(window, setTimeout(sendWidth, TYPING_PAUSE));
});

$(document).on("shiny:disconnected", () => {
  const message = document.createElement("div");
  message.className = "message error";
  message.textContent = "The connection to covrel serve is lost. If it still runs, reload the page.";
  document.querySelector("#banner").replaceChildren(message);
});
