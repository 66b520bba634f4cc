// Checks a number that the reader types under an exercise. The right value, the tolerance and the
// listed mistakes are the exercise's own, and they are compared as in the judge `Number`.

const DECIMAL = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const NUMBER = new RegExp(`^(${DECIMAL})(?:/(${DECIMAL}))?(%?)$`);
const UNREADABLE =
  "That cannot be read as a number. Write it like 0.0125, 1/80, 1.25e-2 or 1.25 × 10^-2, " +
  "with a point for decimals.";

// The value of what was typed, or NaN.
function readNumber(typed) {
  const text = typed
    .toLowerCase()
    .replaceAll("−", "-")
    .replace(/(?<![\d.,])[1-9]\d{0,2}([, _]\d{3})+(?![\d,])/g, (n) => n.replace(/\D/g, "")) // 18,000
    .replace(/\s*[x×*·]\s*10\s*(?:\^|\*\*)\s*\(?([+-]?\d+)\)?/g, "e$1")
    .replace(/(?<![\d.])10\s*(?:\^|\*\*)\s*\(?([+-]?\d+)\)?/g, "1e$1")
    .replace(/\s*([/%])\s*/g, "$1");
  const [, top, bottom = 1, percent] = text.trim().match(NUMBER) ?? [];
  return top / bottom / (percent ? 100 : 1);
}

// The largest difference, in units of the tolerance.
function distance(found, wanted, tolerance) {
  if (found.length !== wanted.length) return Infinity;
  const least = 1e-12 * Math.max(...wanted.map(Math.abs)) + 1e-300;
  const apart = wanted.map((w, i) => Math.abs(found[i] - w) / (tolerance * Math.abs(w) + least));
  return Math.max(...apart);
}

// The relative error that rounding may have left in a number, judged by its digits.
function precision(number) {
  const digits = Math.abs(number).toExponential(9).split("e")[0].replace(/0+$/, "").replace(".", "");
  return Math.max(0.5 / Math.max(digits, 1), 5e-4);
}

// The message of the nearest mistake that fits every digit given, or else of the only one nearby.
function listedMistake(found, { mistakes, tolerance }) {
  const within = (limit) =>
    mistakes
      .map(([message, values]) => ({ message, away: distance(found, values, limit) }))
      .filter(({ away }) => away <= 1)
      .sort((a, b) => a.away - b.away)
      .map(({ message }) => message);
  const [nearest] = within(Math.min(tolerance, Math.max(...found.map(precision))));
  const nearby = [...new Set(within(tolerance))];
  return nearest ?? (nearby.length === 1 ? nearby[0] : "");
}

function howItIsWrong(found, { right, tolerance }) {
  if (right.length > 1) {
    const fits = (i) => distance([found[i]], [right[i]], tolerance) <= 1;
    return right.map((_, i) => `Number ${i + 1} is ${fits(i) ? "right" : "wrong"}.`).join(" ");
  }
  const [[mine], [wanted]] = [found, right];
  const [shown, side] = [Number(mine.toPrecision(6)), mine > wanted ? "high" : "low"];
  if (mine < 0 && wanted > 0) return `${shown} is negative, but the answer is positive.`;
  if (distance(found, right, 0.1) >= 1) return `${shown} is too ${side}.`;
  const percent = Number((100 * tolerance).toPrecision(6));
  return `${shown} is close, but too ${side}. It must be within ${percent}% of the exact value.`;
}

// The status, and a message in HTML.
function verdict(typed, values) {
  if (typed.some((text) => !text.trim())) {
    return ["Not attempted", `Type a number in ${typed.length > 1 ? "each" : "the"} box.`];
  }
  const found = typed.map(readNumber);
  if (!found.every(Number.isFinite)) return ["Not yet", UNREADABLE];
  if (distance(found, values.right, values.tolerance) <= 1) {
    return ["Passed", "That is the right value."];
  }
  return ["Not yet", listedMistake(found, values) || `${howItIsWrong(found, values)} Try a hint.`];
}

function connectAttempt(form) {
  const output = form.querySelector("output");
  form.addEventListener("input", () => output.replaceChildren());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = [...form.querySelectorAll("input")].map((input) => input.value);
    const [status, message] = verdict(typed, JSON.parse(form.dataset.values));
    output.dataset.status = status;
    output.innerHTML = `<b>${status}.</b> ${message}`;
  });
}
