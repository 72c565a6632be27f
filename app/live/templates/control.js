// The controls of `watch --control`. The key comes in the address's fragment, which no request carries.
"use strict";

// A new question takes no confirmation for this long: longer than any double press, or a glance at another tab.
const READING_MS = 2500;
// A press during that time puts its end off to this much later, so that a held key never gets through.
const QUIET_MS = 1000;

const byId = (id) => document.getElementById(id);
const inputs = () => [...byId("fields").querySelectorAll("input")];
let standing = {};
// The question on show, if it is still open; and the last one that this tab answered.
let question = null;
let answered = null;
// When a question was last withdrawn or answered elsewhere. Keys that were meant for it may yet come.
let overAt = -Infinity;
let lock = { until: 0, typing: false };
let lastField = byId("answer");

function post(path, body) {
  const headers = { "Content-Type": "application/json", "X-Virialab-Key": sessionStorage.getItem("key") ?? "" };
  return fetch(path, { method: "POST", headers, body: JSON.stringify(body) });
}

async function checkKey() {
  const given = new URLSearchParams(location.hash.slice(1)).get("key");
  if (given) {
    sessionStorage.setItem("key", given);
    history.replaceState(null, "", location.pathname);
  }
  const hasKey = Boolean(sessionStorage.getItem("key"));
  const admitted = hasKey && (await post("key").then((reply) => reply.json()).catch(() => false));
  byId("control").hidden = !admitted;
  byId("read-only").hidden = admitted;
  byId("wrong-key").hidden = !hasKey;
  document.body.classList.toggle("steering", admitted);
  if (admitted) hold(READING_MS);
}

const isLocked = () => document.hidden || document.body.classList.contains("lost") || performance.now() < lock.until;

function hold(milliseconds) {
  lock.until = Math.max(lock.until, performance.now() + milliseconds);
  enable();
}

function enable() {
  const locked = isLocked();
  const takesTyping = question?.fields.length > 0;
  if (!locked) lock.typing = false;
  // What was typed for this very question is deliberate, however soon it comes.
  byId("send").disabled = !question || (takesTyping ? lock.typing : locked);
  byId("yes").disabled = byId("no").disabled = !question || locked;
  byId("stop").disabled = !question;
  for (const input of inputs()) input.readOnly = lock.typing;
  byId("answering").classList.toggle("over", !question);
  const isWaiting = locked && (!takesTyping || lock.typing || question.kind === "read-back");
  byId("hint").textContent = !question ? "No question is open." : isWaiting ? "A new question: read it first." : question.hint;
  clearTimeout(lock.timer);
  if (locked) lock.timer = setTimeout(enable, Math.max(lock.until - performance.now(), 200));
}

function showFields({ fields, kind }) {
  // The first field stays in the page, since a phone puts its keyboard away when the focus is lost.
  const [first, ...others] = byId("fields").children;
  byId("fields").hidden = !fields.length;
  if (fields.length && !document.activeElement.matches("#note, #by, #step")) byId("answer").focus({ preventScroll: true });
  for (const label of others) label.remove();
  byId("answer").value = "";
  fields.forEach((name, n) => {
    const label = n ? byId("fields").appendChild(first.cloneNode(true)) : first;
    const [caption, input] = label.children;
    if (n) input.removeAttribute("id");
    caption.textContent = name;
    input.inputMode = kind === "words" ? "text" : "decimal";
    input.enterKeyHint = n < fields.length - 1 ? "next" : "send";
  });
  lastField = byId("answer");
}

function ask(next) {
  // Typing that began before this question was meant for another, and the rest of it is still to come.
  const isExpected = !question && performance.now() - overAt > READING_MS && inputs().every((input) => !input.value);
  const wasInView = byId("answering").getBoundingClientRect().bottom > 0;
  question = next;
  lock.typing = !isExpected;
  byId("answering").hidden = false;
  byId("count").textContent = next.count;
  byId("question").textContent = next.text;
  byId("send").hidden = next.kind === "yes-no";
  byId("send").classList.toggle("main", next.kind !== "read-back");
  byId("minus").hidden = !["numbers", "read-back"].includes(next.kind);
  byId("no").hidden = next.kind !== "yes-no";
  byId("yes").hidden = !["yes-no", "read-back"].includes(next.kind);
  byId("yes").textContent = next.kind === "yes-no" ? "Yes" : "Yes, it is right";
  if (document.activeElement.matches("#answering button")) document.activeElement.blur();
  showFields(next);
  // After a long form, the buttons could be on the screen without their question.
  if (wasInView && byId("answering").getBoundingClientRect().top < 0) byId("answering").scrollIntoView();
  hold(READING_MS);
}

function showStanding(next) {
  if (JSON.stringify(next.steps) !== JSON.stringify(standing.steps)) {
    byId("step").replaceChildren(new Option("The step under way", ""), ...next.steps.map((id) => new Option(id, id)));
  }
  standing = next;
  byId("control").classList.toggle("ended", !next.running);
  const [pause, pauseNow, goOn] = byId("pausing").children;
  [pause.disabled, pauseNow.disabled, goOn.disabled] = [Boolean(next.pause), next.pause === "paused", !next.pause];
  const open = next.prompt && next.prompt !== answered ? { ...next.question, prompt: next.prompt } : null;
  if (open && open.prompt !== question?.prompt) ask(open);
  if (!open && question) {
    question = null;
    overAt = performance.now();
  }
  if (open) {
    byId("display").hidden = !open.display;
    byId("display").textContent = `The simulated bench shows ${open.display}`;
  }
  enable();
}

function tell(text, isAccepted) {
  byId("reply").textContent = text;
  byId("reply").className = isAccepted ? "" : "refused";
}

// Returns whether the run took the request.
async function send(request, preface = "") {
  try {
    const reply = await post("steer", { by: byId("by").value, ...request });
    tell(preface + (await reply.text()), reply.ok);
    if (reply.status === 403) checkKey();
    return reply.ok;
  } catch {
    tell(`${preface}No contact, so it is not known whether the run took that.`, false);
    return false;
  } finally {
    document.dispatchEvent(new Event("steered"));
  }
}

async function answer(text, asked = question) {
  if (!asked) return;
  const typed = inputs().map((input) => input.value);
  if (asked === question) {
    [question, answered] = [null, asked.prompt];
    for (const input of inputs()) input.value = "";
    enable();
  }
  const isTaken = await send({ action: "answer", prompt: asked.prompt, text }, text ? `You sent ${text}. ` : "");
  if (isTaken || answered !== asked.prompt) return;
  answered = null;
  if (!question && standing.prompt === asked.prompt) {
    ask(asked);
    inputs().forEach((input, n) => (input.value = typed[n]));
  }
}

function sendTyped() {
  if (byId("send").disabled) return;
  if (!question.fields.length) return answer("");
  const blank = inputs().find((input) => !input.value.trim());
  if (blank) return blank.focus();
  const values = inputs().map((input) => input.value.trim());
  answer(values.length > 1 ? values.map((value) => value.replace(/\s/g, "")).join(" ") : values[0]);
}

async function steer(button) {
  const { action } = button.dataset;
  const now = "now" in button.dataset;
  // The step is the one on show, in case the run has moved on.
  const request = { action, now, step: byId("step").value || standing.step, text: action === "note" ? byId("note").value : "" };
  const losesWork = now || action === "skip" || action === "redo";
  if (losesWork && !confirm(now ? "Give up the step under way, and pause?" : `${button.textContent} ${request.step}?`)) return;
  button.disabled = true;
  if ((await send(request)) && action === "note") byId("note").value = "";
  button.disabled = false;
}

checkKey();
addEventListener("hashchange", checkKey);
document.addEventListener("contact", checkKey);
document.addEventListener("standing", (event) => showStanding(event.detail));
document.addEventListener("visibilitychange", () => hold(READING_MS));
for (const button of document.querySelectorAll("[data-action]")) button.addEventListener("click", () => steer(button));
byId("note").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.repeat) document.querySelector("[data-action=note]").click();
});
byId("send").addEventListener("click", sendTyped);
byId("yes").addEventListener("click", () => answer("yes"));
byId("no").addEventListener("click", () => answer("no"));
byId("stop").addEventListener("click", () => {
  const asked = question;
  if (confirm("Stop the run? The step under way is given up.")) answer("stop", asked);
});
byId("minus").addEventListener("click", () => {
  if (!lock.typing) lastField.value = lastField.value.startsWith("-") ? lastField.value.slice(1) : `-${lastField.value}`;
  lastField.focus();
});
byId("fields").addEventListener("focusin", (event) => (lastField = event.target));
byId("answering").addEventListener("pointerdown", () => isLocked() && hold(QUIET_MS), true);
byId("answering").addEventListener("keydown", (event) => {
  const isPress = event.key === "Enter" || event.key === " ";
  if (lock.typing || (isPress && isLocked())) hold(QUIET_MS);
  if (isPress && event.repeat) event.preventDefault();
  else if (event.key === "Enter" && event.target.tagName === "INPUT") sendTyped();
});
// A button that took the focus would put a phone's keyboard away.
for (const id of ["send", "minus", "yes"]) {
  byId(id).addEventListener("mousedown", (event) => question?.fields.length && event.preventDefault());
}
