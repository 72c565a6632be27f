// Swaps in the sections that changed. The server has already escaped every text in them.
"use strict";

const PAUSE_MS = 1000;
const PATIENCE_MS = 15000;
const shown = {};
let heard = new Date();
// Null while a poll is under way: two at once could bring their replies out of order.
let nextPoll = setTimeout(poll, PAUSE_MS / 10);
let steeredAt = -Infinity;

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
  clearTimeout(nextPoll);
  nextPoll = null;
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
  if (!lost && document.body.classList.contains("lost")) document.dispatchEvent(new Event("contact"));
  document.body.classList.toggle("lost", lost);
  // The next question usually follows an answer at once.
  nextPoll = setTimeout(poll, performance.now() - steeredAt < PAUSE_MS ? PAUSE_MS / 4 : PAUSE_MS);
}

document.addEventListener("steered", () => {
  steeredAt = performance.now();
  if (nextPoll !== null) poll();
});
