/** A waveform on which to drag out an excerpt or click to move it, with two number fields for the keyboard. */
function excerptChooser(model) {
  const canvas = h("canvas", { height: 96, "aria-hidden": "true" });
  const band = h("div", { class: "rl-band" });
  const strip = h("div", { class: "rl-strip" }, canvas, band);
  const field = (name, onchange) => h("input", { type: "number", min: 0, step: "any", "aria-label": `Excerpt ${name} in seconds`, onchange });
  const from = field("start", () => commit(slide(from.valueAsNumber)));
  const to = field("end", () => commit([span[0], to.valueAsNumber]));
  const hint = h("span", { class: "rl-caption" });
  const element = h("div", { class: "rl-excerpt" }, strip, h("div", { class: "rl-row" }, "From", from, "to", to, "s", hint));
  let span = [0, 0];
  let anchor = null;

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const whole = () => model.get("outline").seconds;
  const longest = () => model.get("outline").longest;

  function show([start, end]) {
    Object.assign(band.style, { left: `${(100 * start) / whole()}%`, width: `${(100 * (end - start)) / whole()}%` });
    [from.value, to.value] = [start.toFixed(2), end.toFixed(2)];
  }

  /** Move the excerpt, keeping its length where the sound has room. */
  function slide(start) {
    const first = clamp(start, 0, whole() - 0.05);
    return [first, first + span[1] - span[0]];
  }

  function commit([start, end]) {
    if (end > start) {
      span = [start, Math.min(end, start + longest(), whole())];
      put(model, "spans", { ...model.get("spans"), [model.get("state")]: span });
    }
    show(span);
  }

  function timeAt({ clientX }) {
    const { left, width } = strip.getBoundingClientRect();
    return clamp((clientX - left) / width, 0, 1) * whole();
  }

  const dragged = (event) => [anchor.time, clamp(timeAt(event), anchor.time - longest(), anchor.time + longest())].sort((a, b) => a - b);
  strip.onpointerdown = (event) => {
    strip.setPointerCapture(event.pointerId);
    anchor = { time: timeAt(event), x: event.clientX };
  };
  strip.onpointermove = (event) => anchor && show(dragged(event));
  strip.onpointerup = (event) => {
    if (anchor) commit(Math.abs(event.clientX - anchor.x) < 4 ? slide(anchor.time) : dragged(event));
    anchor = null;
  };

  watch(model, ["outline"], () => {
    const { levels, start, end } = model.get("outline");
    element.hidden = !levels;
    if (!levels) return;
    drawLevels(canvas, Array.from(new Uint8Array(levels.buffer, levels.byteOffset, levels.byteLength), (level) => level / 255));
    hint.textContent = `of ${whole().toFixed(1)} s. Drag to choose up to ${longest()} s, or click to move.`;
    show((span = [start, end]));
  });
  return element;
}
