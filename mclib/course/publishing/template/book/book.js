{% include "maths.js" %}

{% include "explorer.js" %}

// A formula that is too wide shrinks a little, and then scrolls. The keyboard must be able to
// reach whatever scrolls.
function fitWidths() {
  for (const svg of document.querySelectorAll("mjx-container[display] > svg[width$=ex]")) {
    svg.style.minWidth = `${0.7 * parseFloat(svg.getAttribute("width"))}ex`;
  }
  const scrolling = "mjx-container[display], pre, div.output, .pst-scrollable-table-container";
  for (const part of document.querySelectorAll(scrolling)) {
    if (part.scrollWidth > part.clientWidth) part.tabIndex = 0;
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".explorer").forEach((explorer) => connectExplorer(explorer));
  // On a phone, a tap enlarges a figure.
  for (const figure of document.querySelectorAll(".picture, .explorer .screen")) {
    figure.addEventListener("click", () => figure.classList.toggle("enlarged"));
  }
});
document.addEventListener("toggle", fitWidths, true);
window.addEventListener("resize", fitWidths);
window.addEventListener("beforeprint", () => {
  document.querySelectorAll("details").forEach((fold) => (fold.open = true));
});

whenTypeset(fitWidths, () => MathJax.typesetPromise([".bd-main", ".bd-links"]));
