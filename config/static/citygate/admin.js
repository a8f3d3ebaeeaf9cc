// Unfold leaves some of its controls without a name or a tab stop.
window.addEventListener("load", () => {
  for (const input of document.querySelectorAll("#searchbar, .select2-selection")) {
    input.setAttribute("aria-label", input.id === "searchbar" ? "Search these records" : "Choose a record");
  }
});
