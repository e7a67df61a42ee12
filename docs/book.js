// Say so above a table that is wider than the screen, since a phone shows no scroll bar.
addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("article table")) {
    const frame = table.parentElement;
    const cue = document.createElement("p");
    cue.className = "scroll-cue";
    cue.textContent = "Scroll the table sideways →";
    frame.before(cue);
    const update = () => (cue.hidden = frame.scrollWidth <= frame.clientWidth + 1);
    const observer = new ResizeObserver(update);
    observer.observe(frame);
    observer.observe(table); // it grows when its formulas are typeset
  }
});
