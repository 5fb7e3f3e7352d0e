// Keeps a page current by polling, and sends its forms without leaving it. The server draws all.
// It holds a student's poll until there is news, so a new year shows at once.
"use strict";

const POLL_MS = 2000, PREVIEW_MS = 150, SETTLE_MS = 600, SLOW_MS = 1000, PATIENCE_MS = 70000;
const NO_CONTACT = "No contact with the game. This page keeps trying.";
const NOT_IN_YET = "No contact with the game. Keep this page open, and your choice will be sent when it is back.";
const main = document.querySelector("main"), toast = document.getElementById("toast");
const parse = (html) => new DOMParser().parseFromString(html, "text/html");
const sliders = () => [...main.querySelectorAll("input[type=range]")];
const ask = (url, options) => fetch(url, { signal: AbortSignal.timeout?.(PATIENCE_MS), ...options });
const percents = () => sliders().map((slider) => `${slider.value}%`).join(", ");
const handedIn = () => document.getElementById("done")?.dataset.rates;
const noContact = () => toast.textContent || say(NO_CONTACT);  // which must not hide that a form failed
const retries = new Map();  // by a form's address

let served = new Map([...main.children].map((part) => [part.id, part.outerHTML]));
let sending = false, previewing = false, drawnAt = Date.now(), fade;

function say(text, calm = false) {
  [toast.textContent, toast.className] = [text, calm ? "calm" : ""];
  clearTimeout(fade);
  if (!calm) fade = setTimeout(() => (toast.textContent = ""), 8000);
}

function markChange() {
  document.getElementById("done")?.classList.toggle("changed", handedIn() !== percents());
}

// Parts that the server drew as before are left alone, with whatever is typed or open in them.
function show(page) {
  const fresh = page.querySelector("main"), parts = [...fresh.children];
  const focused = document.activeElement.id, newTurn = fresh.dataset.turn !== main.dataset.turn;
  const before = served;
  served = new Map(parts.map((part) => [part.id, part.outerHTML]));
  for (const old of [...main.children]) if (!served.has(old.id)) old.remove();
  parts.forEach((part, place) => {
    const old = [...main.children].find((each) => each.id === part.id);
    if (!old) main.insertBefore(part, main.children[place] ?? null);
    else if (before.get(part.id) !== served.get(part.id)) old.replaceWith(Object.assign(part, { open: old.open }));
  });
  Object.assign(main.dataset, fresh.dataset);
  [main.className, document.title] = [fresh.className, page.title];
  if (before.get("top") !== served.get("top")) drawnAt = Date.now();
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  if (newTurn || (served.has("ballot") && !before.has("ballot"))) scrollTo(0, 0);
  if (newTurn) settle();
  restoreDraft();
}

// The second half of a double click must not play the year that the first half brought.
function settle() {
  const buttons = main.querySelectorAll("button.main");
  buttons.forEach((button) => button.setAttribute("aria-disabled", "true"));
  setTimeout(() => buttons.forEach((button) => button.removeAttribute("aria-disabled")), SETTLE_MS);
}

// An answer is a problem, another page, this page anew, or some parts of it.
async function take(response) {
  const page = parse(await response.text());
  if (!response.ok) say(page.getElementById("problem")?.textContent ?? "That did not work.");
  else if (!page.querySelector("main")) patch(page);
  else if (new URL(response.url).pathname !== location.pathname) location.assign(response.url);
  else show(page);
}

function patch(page) {
  const focused = document.activeElement.id;
  for (const part of [...page.body.children]) document.getElementById(part.id)?.replaceWith(part);
  markChange();
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

async function poll(atOnce) {
  const url = new URL(location.href), stamp = main.dataset.stamp;
  if (!stamp || document.hidden) return;
  url.searchParams.set("stamp", atOnce || toast.textContent === NO_CONTACT ? "" : stamp);
  try {
    const response = await ask(url);
    if (toast.textContent === NO_CONTACT) say("");
    if (response.status !== 204 && stamp === main.dataset.stamp) await take(response);
  } catch {
    noContact();
  }
}

// One request at a time, and then another if the sliders have moved meanwhile or it got no answer.
// Until that comes, the figures are hidden, as they belong to other rates.
async function preview() {
  const form = main.querySelector("[data-preview]");
  const query = () => `${new URLSearchParams(new FormData(form))}`;
  for (const slider of sliders()) document.getElementById(`${slider.id}-rate`).textContent = `${slider.value}%`;
  markChange();
  if (!form || previewing) return;
  previewing = true;
  const asked = query();
  let unanswered = false;
  try {
    const page = parse(await (await ask(`${form.dataset.preview}?${asked}`)).text());
    if (form.isConnected && !page.querySelector("main")) patch(page);
  } catch {
    unanswered = true;
    noContact();
  }
  form.classList.toggle("stale", unanswered);
  await new Promise((done) => setTimeout(done, unanswered ? POLL_MS : PREVIEW_MS));
  previewing = false;
  if (unanswered || !form.isConnected || asked !== query()) preview();
}

// A draft gives way to anything that is handed in after it, here or on another device.
function restoreDraft() {
  const draft = JSON.parse(sessionStorage.getItem("draft"));
  if (draft?.turn !== main.dataset.turn || draft.over !== handedIn()) return;
  sliders().forEach((slider, index) => (slider.value = draft.rates[index]));
  preview();
}

main.addEventListener("input", ({ target }) => {
  if (target.type !== "range") return;
  const draft = { turn: main.dataset.turn, over: handedIn(), rates: sliders().map((slider) => slider.value) };
  sessionStorage.setItem("draft", JSON.stringify(draft));
  preview();
});

// A choice names its year, so it is safe to send until it is answered, or a newer one replaces it.
async function send(form, body) {
  const address = form.getAttribute("action");
  const slow = setTimeout(say, SLOW_MS, form.dataset.wait ?? "One moment…", true);
  clearTimeout(retries.get(address));
  sending = document.body.classList.toggle("sending", true);
  try {
    const response = await ask(address, { method: "POST", body }).finally(() => clearTimeout(slow));
    say("");
    await take(response);
    if (response.status === 409) await take(await ask(location.href));  // the page was out of date
  } catch {
    const again = "resend" in form.dataset;
    say(again ? NOT_IN_YET : "No contact with the game, so that may not have arrived. Try again.");
    if (again) retries.set(address, setTimeout(send, POLL_MS, form, body));
  }
  sending = document.body.classList.toggle("sending", false);
}

main.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target, button = event.submitter;
  const question = button?.dataset.ask ?? form.dataset.ask, fields = new FormData(form);
  if (sending || button?.hasAttribute("aria-disabled") || (question && !confirm(question))) return;
  if (button?.name) fields.set(button.name, button.value);
  fields.set("part", "1");
  send(form, form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields));
});

main.addEventListener("toggle", ({ target }) => {
  if (target.open && target.dataset.load) ask(target.dataset.load).then(take, noContact);
}, true);

setInterval(() => {
  for (const clock of main.querySelectorAll("[data-seconds]"))
    clock.textContent = Math.max(Math.round(clock.dataset.seconds - (Date.now() - drawnAt) / 1000), 0);
}, 250);
document.addEventListener("visibilitychange", () => poll(true));  // a sleeping phone may have lost its poll
(function keepPolling() { setTimeout(() => poll().finally(keepPolling), POLL_MS); })();
restoreDraft();
