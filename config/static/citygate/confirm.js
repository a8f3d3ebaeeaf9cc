// A form with a <dialog class="confirm"> is sent only by the button inside that dialog.
document.addEventListener("submit", (event) => {
  const dialog = event.target.querySelector("dialog.confirm");
  if (dialog && !dialog.open) {
    event.preventDefault();
    dialog.showModal();
  }
});
document.addEventListener("click", (event) => event.target.closest("[data-dismiss]")?.closest("dialog").close());
