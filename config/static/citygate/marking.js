// Marking the columns of a fixed-width file (templates/imports/marking.html). The boxes work without this.
(() => {
  const lines = () => [...document.querySelectorAll(".marking [data-line]")];
  const boxes = (row) => [...row.querySelectorAll("input")];

  function position(line, node, offset) {
    const before = document.createRange();
    before.setStart(line, 0);
    before.setEnd(node, offset);
    return [...before.toString()].length;
  }

  function paint() {
    const spans = [...document.querySelectorAll(".positions [data-column]")]
      .map((row) => ({ name: row.dataset.column, first: Number(boxes(row)[0].value), last: Number(boxes(row)[1].value) }))
      .filter(({ first, last }) => first >= 1 && last >= first)
      .sort((one, other) => one.first - other.first);
    for (const line of lines()) {
      const letters = [...line.textContent];
      let done = 0;
      line.replaceChildren();
      for (const { name, first, last } of spans) {
        if (first <= done) continue;
        const mark = Object.assign(document.createElement("mark"), { title: name });
        mark.append(letters.slice(first - 1, last).join(""));
        line.append(letters.slice(done, first - 1).join(""), mark);
        done = last;
      }
      line.append(letters.slice(done).join(""));
    }
  }

  // Pressing a button would otherwise clear the selection first.
  document.addEventListener("mousedown", (event) => event.target.closest("[data-mark]") && event.preventDefault());
  document.addEventListener("click", (event) => {
    const row = event.target.closest("[data-mark]")?.closest("tr");
    if (!row) return;
    const selection = getSelection();
    const range = selection.isCollapsed ? null : selection.getRangeAt(0);
    const line = range && lines().find((each) => each.contains(range.startContainer));
    const [first, last] = boxes(row);
    if (!line) return first.focus();
    first.value = position(line, range.startContainer, range.startOffset) + 1;
    last.value = line.contains(range.endContainer) ? position(line, range.endContainer, range.endOffset) : [...line.textContent].length;
    paint();
  });
  document.addEventListener("input", (event) => event.target.closest(".positions") && paint());
  for (const moment of ["DOMContentLoaded", "htmx:afterSettle"]) document.addEventListener(moment, paint);
})();
