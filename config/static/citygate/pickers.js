// Gives each <input data-picker="month|day"> a button that opens a picker. The box itself stays free text,
// which the server reads. Firefox and Safari have no month input, so the month picker is our own.
(() => {
  const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
  const FIRST_YEAR = 1900;
  const LAST_YEAR = 2199;
  const STEPS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -3, ArrowDown: 3 };

  function make(tag, properties, label) {
    const element = Object.assign(document.createElement(tag), properties);
    if (label) element.setAttribute("aria-label", label);
    return element;
  }

  function button(text, label, onclick) {
    return make("button", { type: "button", textContent: text, onclick }, label);
  }

  function fill(box, value) {
    box.value = value;
    box.dispatchEvent(new Event("change", { bubbles: true }));
    box.focus();
  }

  // Only for where to open: the box's own year, else one elsewhere on the page, else this one.
  function startingYear(box) {
    const texts = [box, ...document.querySelectorAll("input[data-picker]")].map((each) => each.value);
    const year = [...texts, document.querySelector("main")?.textContent.match(/\d{4}-\d\d/)?.[0] ?? ""]
      .map((text) => text.match(/\b(19|2[01])\d\d/)?.[0])
      .find(Boolean);
    return Number(year ?? new Date().getFullYear());
  }

  function openMonths(box, opener) {
    const panel = make("div", { className: "picker-panel", role: "dialog", tabIndex: -1 }, "Choose a month");
    const heading = make("strong", { ariaLive: "polite" });
    let year = startingYear(box);
    const written = (index) => `${year}-${String(index + 1).padStart(2, "0")}`;
    const close = () => {
      opener.ariaExpanded = "false";
      panel.hidden = true;
      setTimeout(() => panel.remove());
    };
    const months = MONTHS.map((name, index) => button(name, "", () => fill(box, written(index))));
    const turn = (years) => {
      year = Math.min(LAST_YEAR, Math.max(FIRST_YEAR, year + years));
      heading.textContent = year;
      months.forEach((each, index) => (each.ariaPressed = String(written(index) === box.value)));
    };
    const years = make("div", { className: "picker-years" });
    years.append(
      button("«", "Ten years earlier", () => turn(-10)),
      button("‹", "A year earlier", () => turn(-1)),
      heading,
      button("›", "A year later", () => turn(1)),
      button("»", "Ten years later", () => turn(10)),
    );
    panel.append(years, ...months);
    panel.addEventListener("keydown", (event) => {
      const at = months.indexOf(event.target);
      if (event.key === "Escape") opener.focus();
      else if (event.key in STEPS && at >= 0) {
        const next = at + STEPS[event.key];
        turn(Math.floor(next / 12));
        months[(next + 12) % 12].focus();
      } else return;
      event.preventDefault();
    });
    panel.addEventListener("focusout", (event) => panel.contains(event.relatedTarget) || close());
    turn(0);
    opener.after(panel);
    opener.ariaExpanded = "true";
    (months.find((each) => each.ariaPressed === "true") ?? months[0]).focus();
  }

  function openDays(box, opener) {
    const calendar = make("input", { type: "date", className: "picker-calendar", tabIndex: -1, ariaHidden: "true" });
    if (/^\d{4}-\d\d-\d\d$/.test(box.value)) calendar.value = box.value;
    calendar.onchange = () => fill(box, calendar.value);
    opener.parentElement.querySelector(".picker-calendar")?.remove();
    opener.after(calendar);
    calendar.getBoundingClientRect(); // it must be laid out before its calendar can be placed
    calendar.showPicker();
  }

  function enhance(box) {
    const isMonth = box.dataset.picker === "month";
    if (box.type !== "text" || box.disabled || box.readOnly || box.parentElement.matches(".picker")) return;
    if (!isMonth && !("showPicker" in box)) return;
    const opener = button("", isMonth ? "Open the picker" : "Open the calendar", () => {
      if (opener.ariaExpanded === "true") box.focus();
      else (isMonth ? openMonths : openDays)(box, opener);
    });
    opener.className = "picker-open";
    opener.ariaHasPopup = "dialog";
    opener.onmousedown = (event) => event.preventDefault(); // or an open panel would close, and open again
    const frame = make("span", { className: "picker" });
    box.replaceWith(frame);
    frame.append(box, opener);
  }

  for (const event of ["DOMContentLoaded", "htmx:afterSwap"]) {
    document.addEventListener(event, () => document.querySelectorAll("input[data-picker]").forEach(enhance));
  }
})();
