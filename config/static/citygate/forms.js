// A double click sends a form once. The pause ends by itself, in case the request is stopped or fails.
const PAUSE_MILLISECONDS = 2000;
const sentAt = new WeakMap();

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  // A form with a confirmation is sent only by the button inside that.
  const dialog = form.querySelector("dialog.confirm");
  if (dialog && !dialog.open) {
    event.preventDefault();
    dialog.showModal();
  } else if (Date.now() - (sentAt.get(form) ?? 0) < PAUSE_MILLISECONDS) event.preventDefault();
  else sentAt.set(form, Date.now());
});

document.addEventListener("click", (event) => event.target.closest("[data-dismiss]")?.closest("dialog").close());

// A link to a box that is tucked away opens its section, which not every browser does by itself.
document.getElementById(location.hash.slice(1))?.closest("details")?.setAttribute("open", "");
