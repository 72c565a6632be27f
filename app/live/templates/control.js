// The controls of `watch --control`. The key comes in the address's fragment, which no request carries.
"use strict";

const byId = (id) => document.getElementById(id);
let standing = {};

function takeKey() {
  const given = new URLSearchParams(location.hash.slice(1)).get("key");
  if (given) {
    sessionStorage.setItem("key", given);
    history.replaceState(null, "", location.pathname);
  }
  byId("control").hidden = !sessionStorage.getItem("key");
}

function showStanding(next) {
  if (next.prompt !== standing.prompt) byId("answer").value = "";
  if (JSON.stringify(next.steps) !== JSON.stringify(standing.steps)) {
    byId("step").replaceChildren(new Option("The step under way", ""), ...next.steps.map((id) => new Option(id, id)));
  }
  standing = next;
  byId("answering").hidden = !next.prompt;
  byId("question").textContent = next.question;
}

async function send(button) {
  const { action } = button.dataset;
  const now = "now" in button.dataset;
  // The step and the prompt are those on show, in case the run has moved on.
  const request = { action, now, by: byId("by").value, prompt: standing.prompt, step: byId("step").value || standing.step };
  const field = { answer: byId("answer"), note: byId("note") }[action];
  const losesWork = now || action === "skip" || action === "redo";
  if (losesWork && !confirm(now ? "Give up the step under way, and pause?" : `${button.textContent} ${request.step}?`)) return;
  button.disabled = true;
  try {
    const reply = await fetch("steer", {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-Virialab-Key": sessionStorage.getItem("key") },
      body: JSON.stringify({ ...request, text: field?.value ?? "" }),
    });
    byId("reply").textContent = await reply.text();
    byId("reply").className = reply.ok ? "" : "refused";
    if (reply.ok && field) field.value = "";
  } catch {
    byId("reply").textContent = "No contact, so it is not known whether the run took that.";
  }
  button.disabled = false;
}

takeKey();
addEventListener("hashchange", takeKey);
document.addEventListener("standing", (event) => showStanding(event.detail));
for (const button of document.querySelectorAll("#control button")) button.addEventListener("click", () => send(button));
for (const action of ["answer", "note"]) {
  byId(action).addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.repeat) document.querySelector(`[data-action=${action}]`).click();
  });
}
