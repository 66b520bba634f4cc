{% include "maths.js" %}

{% include "explorer.js" %}

{% include "book/attempts.js" %}

// A formula that is too wide shrinks a little, and then scrolls. The keyboard must be able to
// reach whatever scrolls.
function fitWidths() {
  const formulas = [...document.querySelectorAll("mjx-container[display] > mjx-math")];
  formulas.forEach((formula) => (formula.style.fontSize = ""));
  const scales = formulas.map(({ parentElement: box }) => box.clientWidth / box.scrollWidth);
  formulas.forEach((formula, i) => {
    if (scales[i] < 1) formula.style.fontSize = `${Math.max(70, 99 * scales[i])}%`;
  });
  const scrolling = "mjx-container[display], pre, div.output, .pst-scrollable-table-container";
  for (const part of document.querySelectorAll(scrolling)) {
    if (part.scrollWidth > part.clientWidth) part.tabIndex = 0;
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".explorer").forEach((explorer) => connectExplorer(explorer));
  document.querySelectorAll(".attempt").forEach(connectAttempt);
  for (const cell of document.querySelectorAll("td")) {
    cell.classList.toggle("wordy", cell.textContent.length > 120);
  }
  // On a phone, a tap enlarges a figure.
  for (const figure of document.querySelectorAll(".picture, .explorer .screen")) {
    figure.addEventListener("click", () => figure.classList.toggle("enlarged"));
  }
});
document.addEventListener("toggle", fitWidths, true);
window.addEventListener("resize", fitWidths);

// A whole lesson takes over a second to typeset, so the formulas near the screen are shown first.
// That cannot be done on a page with macros or numbered equations, which must be taken in order.
async function typesetNearby() {
  const numbered = /\\(label|begin\{(equation|multline|gather|eqnarray|\w*align(at)?)\})/;
  const main = document.querySelector(".bd-main");
  if (main.querySelector("div[hidden][data-cell]") || numbered.test(main.textContent)) return;
  const nearby = [...main.querySelectorAll(".prose, section > :is(h1, h2, h3, h4)")].filter((part) => {
    const { top, bottom } = part.getBoundingClientRect();
    return bottom > 0 && top < 2 * innerHeight;
  });
  if (nearby.length) await MathJax.typesetPromise(nearby);
  await new Promise((resolve) => setTimeout(resolve, 20)); // the browser now asks for the fonts
  await document.fonts.ready;
  await new Promise((resolve) => setTimeout(resolve, 20)); // and now draws with them
}

async function typeset() {
  await typesetNearby();
  await MathJax.typesetPromise([".bd-main", ".bd-links"]);
  // A link's text may use macros that this page lacks. Show its TeX instead of an error.
  for (const { typesetRoot: formula, math } of MathJax.startup.document.math) {
    if (formula.closest("a") && formula.querySelector("[data-mjx-error]")) formula.replaceWith(math);
  }
}

whenTypeset(
  {
    loader: { load: ["input/tex-full", "output/chtml", "a11y/assistive-mml"] },
    chtml: { matchFontHeight: false, scale: 1.13 }, // the text in a closed fold cannot be measured
  },
  fitWidths,
  typeset,
);
