// MathJax's settings for the decks and the book, and the report that proofs.py reads from a page.

const UNKNOWN_LABEL = "a reference to an equation shows ???, as no numbered equation here has its label";
const faults = [];

// Records a fault in the cells that these elements came from.
function report(text, ...parts) {
  const cells = parts.map((part) => Number(part.closest("[data-cell]")?.dataset.cell ?? 0));
  const notebook = Number(parts[0].closest("[data-notebook]")?.dataset.notebook ?? 0);
  faults.push({ text, cells, notebook });
}

// A browser would break a line between a formula and the comma after it.
function bindPunctuation() {
  const inline = ":is(article, .slides) mjx-container:not([display])";
  for (const formula of document.querySelectorAll(inline)) {
    const after = formula.nextSibling;
    const marks = after instanceof Text && after.data.match(/^[.,;:?!)]+/);
    if (!marks) continue;
    const bound = Object.assign(document.createElement("span"), { style: "white-space: nowrap" });
    after.deleteData(0, marks[0].length);
    formula.replaceWith(bound);
    bound.append(formula, marks[0]);
  }
}

// The settings for a page that has MathJax inside it, as one file that draws SVG.
const IN_ONE_FILE = { svg: { fontCache: "local" }, options: { enableMenu: false } };

// Typesets the page by calling `typeset`, and once it has also loaded calls `arrange`.
function whenTypeset(settings, arrange, typeset = () => MathJax.startup.defaultPageReady()) {
  const loaded = new Promise((resolve) => window.addEventListener("load", resolve));
  async function pageReady() {
    await typeset();
    bindPunctuation();
    await loaded;
    for (const error of document.querySelectorAll("[data-mjx-error]")) {
      report(`a formula cannot be typeset: ${error.dataset.mjxError}`, error);
    }
    for (const link of document.querySelectorAll("mjx-container a")) {
      link.setAttribute("tabindex", -1); // a screen reader is given MathML in place of this copy
      if (link.matches('[*|href="#"]')) report(UNKNOWN_LABEL, link);
    }
    await arrange();
    document.body.dataset.report = JSON.stringify(faults);
    document.body.classList.add("ready");
  }
  function ready() {
    // \require may name only what MathJax has loaded already: anything else would be fetched.
    const { allow } = MathJax.config.tex.require;
    for (const name of MathJax._.input.tex.AllPackages.AllPackages) allow[name] = true;
    Object.assign(allow, { noerrors: false, noundefined: false });
    MathJax.startup.defaultReady();
  }
  window.MathJax = {
    ...settings,
    tex: {
      inlineMath: [["$", "$"], ["\\(", "\\)"]],
      tags: "ams", // as in LaTeX, equation and align are numbered, and $$ is not
      packages: { "[-]": ["noerrors", "noundefined"] }, // they would hide a mistake in a formula
      require: { defaultAllow: false, allow: { physics: true, colorv2: true } },
    },
    options: { ...settings.options, ignoreHtmlClass: "mathjax_ignore|tex2jax_ignore" },
    startup: { ready, pageReady },
  };
}
