// Searches PLACES, the sections and exercises that search.py lists. Stemmer and stopwords are Sphinx's.

const MOST_SHOWN = 30;
const WORD = /(\d+(?:\.\d+)+|[\p{L}\p{M}\p{N}_]+)/u; // an exercise's number is one word
const FORMULA = /((?<!\\)\$.+?(?<!\\)\$)/;

const stemmer = new Stemmer();
const stems = new Map();

// What the forms of a word have in common, with or without accents, in British or American spelling.
function stem(word) {
  if (!stems.has(word)) {
    const plain = word.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
    stems.set(word, stemmer.stemWord(plain.replace(/(?<=...)is(?=e[drs]?$|ing$|ations?$)/, "iz")));
  }
  return stems.get(word);
}

const wordsOf = (text) => text.split(WORD).filter((_, i) => i % 2);
// With a space on each side of every word, `includes` finds whole words and phrases.
const stemmed = (text) => ` ${wordsOf(text).map(stem).join(" ")} `;

// The places that have every word, the best first. With an empty `ending`, a word may be cut short.
function search(query, ending) {
  const all = wordsOf(query);
  const telling = all.filter((word) => !stopwords.has(word.toLowerCase()));
  const words = (telling.length ? telling : all).map((word) => ` ${stem(word)}${ending}`);
  const phrase = stemmed(query).trimEnd() + ending;
  const count = (text) => words.filter((word) => text.includes(word)).length;
  const results = PLACES.map((place) => {
    const [title, passages] = [stemmed(place.title), place.passages.map(stemmed)];
    if (!words.length || count(title + passages.join("")) < words.length) return null;
    // A passage that starts with the phrase, as an entry of the glossary does, fits best of all.
    const fit = (text) => count(text) + words.length * text.includes(phrase) + text.startsWith(phrase);
    const fits = passages.map(fit);
    const passage = place.passages[fits.indexOf(Math.max(...fits))] ?? "";
    const score =
      title.includes(phrase) * (10 + (20 * phrase.length) / title.length) +
      place.terms.some((term) => stemmed(term) === phrase) * 20 + // where it is defined, in bold
      (5 * count(title)) / words.length +
      Math.min(passages.filter((text) => text.includes(phrase)).length, 4) +
      Math.max(0, ...fits) / words.length;
    const weight = place.url.startsWith("manual/") ? 0.6 : 1; // most readers want the lessons
    return { ...place, words, score: weight * score, passage };
  });
  return results.filter(Boolean).sort((a, b) => b.score - a.score);
}

function element(name, className, ...children) {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...children);
  return made;
}

// The text with the words that were found marked, except inside a formula.
function marked(text, words) {
  const isFound = (piece) => words.some((word) => stemmed(piece).startsWith(word));
  const mark = (piece) => (isFound(piece) ? element("mark", "", piece) : piece);
  return text.split(FORMULA).flatMap((part, i) => (i % 2 ? part : part.split(WORD).map(mark)));
}

function showResults() {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  document.querySelector(".bd-search-container input").value = query;
  if (!query.trim()) return;
  const whole = search(query, " ");
  const results = whole.length ? whole : search(query, "");
  const items = results.slice(0, MOST_SHOWN).map(({ url, page, title, passage, words }) => {
    const parts = [element("b", "", title), element("span", "page", page === title ? "" : page)];
    const link = element("a", "", ...parts, element("span", "passage", ...marked(passage, words)));
    link.href = url;
    link.normalize();
    return element("li", "", link);
  });
  const count = results.length;
  document.querySelector("#search-status").textContent =
    count === 0 ? "No section has all of these words. Check their spelling, or use fewer."
    : count > MOST_SHOWN ? `These are the best ${MOST_SHOWN} of the ${count} sections that match.`
    : `${count} ${count === 1 ? "section matches" : "sections match"}.`;
  document.querySelector("#search-results").append(...items);
}

showResults();
