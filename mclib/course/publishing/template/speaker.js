// Keeps the explorers in step between the audience's window and the speaker's. reveal.js does that
// for the slides only. The speaker's window is opened by the audience's, and holds this deck twice,
// in frames: the current slide, then the next.

const isPreview = new URLSearchParams(location.search).has("receiver");

// Keys reach a preview as codes alone, and those of + and - differ between browsers and keyboards.
const KEYS = { 61: "+", 107: "+", 171: "+", 187: "+", 109: "-", 173: "-", 189: "-" };
for (let digit = 1; digit <= 9; digit++) KEYS[48 + digit] = KEYS[96 + digit] = String(digit);

function connectWindows(explorers, onKey) {
  let speaker = null;
  const positions = {}; // of the explorers that have been moved
  const send = (target, message) => target?.postMessage(JSON.stringify(message), "*");
  const previews = () => Array.from({ length: speaker?.length ?? 0 }, (_, i) => speaker[i]);
  const others = () => (isPreview ? [parent.opener] : previews());
  const players = explorers.map((explorer, i) =>
    connectExplorer(explorer, (position) => {
      positions[i] = position;
      others().forEach((other) => send(other, { positions: { [i]: position } }));
    }),
  );

  window.addEventListener("message", ({ source, data }) => {
    const isOurs = isPreview ? source === parent || source === parent.opener
                             : source?.top?.opener === window;
    if (!isOurs || !/^\{.*\}$/s.test(data)) return;
    const message = JSON.parse(data);
    if (!isPreview) speaker = source.top;
    if (message.method === "triggerKey") onKey(KEYS[message.args[0]]);
    if (message.joined) send(source, { positions });
    for (const [i, position] of Object.entries(message.positions ?? {})) {
      players[i]((positions[i] = position));
    }
    if (message.positions && !isPreview) {
      previews().forEach((other) => other !== source && send(other, message));
    }
  });

  return function announce() {
    if (!isPreview) return;
    send(parent.opener, { joined: true });
    // The preview of the next slide may be the later to load, and must then be told where it is.
    send(parent, { namespace: "reveal", eventName: "ready" });
  };
}
