// Fits each slide to the screen, wires up the explorers and starts reveal.js.
// With ?handout in the address, the slides stay one under another, ready to print.

// The first takes a figure from the width of a notebook's cell to that of a slide.
const PICTURE_SCALES = [1160 / 960, 1.15, 1.1, 1.05, 1, 0.95, 0.9, 0.85, 0.8];

// A slide with room to spare gets larger text and wider gaps, and a crowded one narrower margins.
// Failing that, its pictures take the largest size that leaves room for the rest. If the smallest
// is not enough, the whole slide shrinks, and data-scale records by how much. What shrinks is
// reported.
function fit(slide) {
  const frame = slide.querySelector(".frame");
  const content = slide.querySelector(".content");
  const pictures = [...content.querySelectorAll(".picture")];
  const widths = pictures.map((p) => Number(p.getAttribute("width")) || p.naturalWidth);
  const fits = () =>
    content.getBoundingClientRect().height <= frame.clientHeight + 1 &&
    content.scrollWidth <= content.clientWidth + 1;
  const resize = (scale) => pictures.forEach((p, i) => (p.style.width = `${widths[i] * scale}px`));
  resize(PICTURE_SCALES[0]);
  for (const room of ["ample", "some", "enough", "tight"]) {
    content.dataset.room = room;
    if (fits()) return;
  }
  const full = pictures[0]?.width;
  for (const scale of PICTURE_SCALES.slice(1)) {
    resize(scale);
    if (!fits()) continue;
    const percent = Math.round((100 * pictures[0].width) / full);
    // Only a figure that ends in `show` was drawn for the full width. Any other has its own size.
    const shrunk = pictures.filter((picture) => scale < 1 || picture.alt !== "Figure");
    if (shrunk.length) report(`a figure is shrunk to ${percent}% to fit its slide`, ...shrunk);
    return;
  }
  for (let scale = 0.98; scale > 0.05 && !fits(); scale *= 0.98) {
    content.style.width = `${100 / scale}%`;
    content.style.transform = `scale(${scale})`;
    slide.dataset.scale = scale.toFixed(2);
  }
  const percent = Math.round(100 * slide.dataset.scale);
  const blocks = content.querySelectorAll(".step > *");
  report(`too much for one slide, so it is scaled to ${percent}%`, content, ...blocks);
}

// While a control has the focus it takes the keys, and a presenter's clicker would be stuck.
function shareKeys(control) {
  control.addEventListener("pointerup", () => setTimeout(() => control.blur()));
  control.addEventListener("keydown", (event) => {
    if (event.key === " " && control.matches("button")) event.stopPropagation(); // it presses it
    else if (["PageDown", "PageUp", " "].includes(event.key)) control.blur();
  });
}

function steerExplorer(key) {
  const explorer = Reveal.getCurrentSlide().querySelector(".explorer");
  if (!explorer) return;
  const step = { "+": 1, "=": 1, "-": -1 }[key];
  if (step) {
    const slider = explorer.querySelector("input");
    slider.stepUp(step);
    slider.dispatchEvent(new Event("input"));
  }
  explorer.querySelectorAll("button")[key - 1]?.click();
}

// From an optional slide, or the one before it, go to the next slide that is not optional.
function skipOptional() {
  const slides = Reveal.getSlides();
  let next = Reveal.getIndices().h + 1;
  const isOptional = (i) => slides[i]?.hasAttribute("data-optional");
  if (!isOptional(next - 1) && !isOptional(next)) return;
  while (isOptional(next)) next++;
  Reveal.slide(next);
}

// The speaker's window gets the notes' HTML without this page's styles.
function detach(formula) {
  formula.querySelector("mjx-assistive-mml")?.remove();
  if (formula.hasAttribute("display")) formula.style.cssText = "display: block; margin: 0.6em 1em";
}

async function present() {
  const deck = document.querySelector(".deck");
  deck.querySelectorAll(".notes mjx-container").forEach(detach);
  const announce = connectWindows([...deck.querySelectorAll(".explorer")], steerExplorer);
  deck.querySelectorAll(".explorer :is(input, button)").forEach(shareKeys);
  deck.querySelectorAll(".slides > section").forEach(fit);
  if (!new URLSearchParams(location.search).has("handout")) {
    deck.classList.add("reveal");
    await Reveal.initialize({
      width: 1280,
      height: 720,
      margin: 0,
      maxScale: 4,
      center: false,
      controls: false,
      hash: true,
      hashOneBasedIndex: !isPreview, // the speaker's window counts from 0 in its frames' addresses
      navigationMode: "linear",
      scrollActivationWidth: null,
      transition: "none",
      plugins: [RevealNotes],
    });
    Reveal.addKeyBinding({ keyCode: 88, key: "X", description: "Skip “Going further”" }, skipOptional);
    Reveal.registerKeyboardShortcut("+ , −", "Move the slider");
    Reveal.registerKeyboardShortcut("1 to 9", "Choose a view");
    document.addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
      if (!ctrlKey && !metaKey && !target.matches("[type=text]")) steerExplorer(key);
    });
    announce();
  }
}

whenTypeset(IN_ONE_FILE, present);
