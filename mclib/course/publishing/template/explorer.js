// Plays an explorer of explorer.html: a button for each view, over one slider. It knows nothing of
// the page around it, which calls connectExplorer on each .explorer. When someone moves it,
// onMove is given its position, and the function that is returned puts it in such a position.

function connectExplorer(explorer, onMove = () => {}) {
  const all = (selector) => [...explorer.querySelectorAll(selector)];
  const slider = explorer.querySelector("input");
  const buttons = all(".views button");
  const labels = all(".swept > *");
  let position = { view: 0, stops: labels.map((label) => label.dataset.start) }; // a stop a view

  function show(wanted) {
    const { view, stops } = (position = wanted);
    buttons.forEach((button, i) => button.setAttribute("aria-pressed", i === view));
    slider.ariaLabel = labels[view].textContent;
    slider.max = all(`.values [data-view="${view}"]`).length - 1;
    slider.value = stops[view];
    for (const part of all("[data-view]")) {
      const { view: own, stop = slider.value } = part.dataset;
      part.toggleAttribute("data-shown", Number(own) === view && stop === slider.value);
    }
    const { over } = explorer.querySelector("[data-over][data-shown]").dataset;
    for (const image of all("[data-backdrop]")) {
      image.toggleAttribute("data-shown", image.dataset.backdrop === over);
    }
    slider.ariaValueText = explorer.querySelector(".values [data-shown]").textContent;
  }

  function move(view) {
    position.stops[position.view] = slider.value;
    show({ ...position, view });
    onMove(position);
  }

  slider.addEventListener("input", () => move(position.view));
  buttons.forEach((button, i) => button.addEventListener("click", () => move(i)));
  show(position);
  return show;
}
