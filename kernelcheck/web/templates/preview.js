// The live preview. The server reads and typesets the formula; this only asks it to, one request at a time.
"use strict";

const PAUSE = 300; // milliseconds after the last key
const form = document.getElementById("form");
const preview = document.getElementById("form-preview");
let timer = 0;
let isAsking = false;

function typed() {
  return new URLSearchParams(new FormData(form));
}

function schedule() {
  clearTimeout(timer);
  timer = setTimeout(update, PAUSE);
}

async function update() {
  if (isAsking) return;
  const fields = typed();
  if (!fields.get("kernel").trim()) return preview.replaceChildren();
  isAsking = true;
  try {
    const response = await fetch("/preview", { method: "POST", body: fields });
    if (response.ok) preview.innerHTML = await response.text();
    else preview.textContent = `There is no preview: ${response.statusText || response.status}.`;
  } catch {
    preview.textContent = "There is no preview: the server does not answer.";
  }
  isAsking = false;
  if (String(typed()) !== String(fields)) schedule();
}

form.addEventListener("input", schedule);
if (!preview.hasChildNodes()) update();
