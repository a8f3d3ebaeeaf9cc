// Select2 draws its own control, and leaves it without the name of the field that it stands for.
window.addEventListener("load", () => {
  for (const select of document.querySelectorAll("select.select2-hidden-accessible")) {
    for (const part of select.parentElement.querySelectorAll(".select2-selection, .select2-selection__rendered")) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", select.labels[0]?.textContent.trim() ?? select.name);
    }
  }
});
