// Swaps in the sections that changed. The server has already escaped every text in them.
"use strict";

const PAUSE_MS = 1000;
const PATIENCE_MS = 15000;
const shown = {};
let heard = new Date();

function show({ title, standing, ...sections }) {
  if (standing) document.dispatchEvent(new CustomEvent("standing", { detail: JSON.parse(standing) }));
  document.title = title;
  for (const [name, html] of Object.entries(sections)) {
    if (shown[name] === html) continue;
    const section = document.getElementById(name);
    const wasOpen = section.querySelector("details")?.open;
    section.innerHTML = shown[name] = html;
    if (wasOpen) section.querySelector("details")?.setAttribute("open", "");
  }
}

async function poll() {
  let lost = false;
  try {
    const reply = await fetch("sections", { signal: AbortSignal.timeout(PATIENCE_MS) });
    show(await reply.json());
    heard = new Date();
  } catch {
    lost = true;
    document.title = "No contact";
    document.getElementById("heard").textContent = heard.toLocaleString();
  }
  document.body.classList.toggle("lost", lost);
  setTimeout(poll, PAUSE_MS);
}

setTimeout(poll, PAUSE_MS);
