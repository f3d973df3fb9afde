function render({ model, el }) {
  const image = h("img", { alt: model.get("alt"), hidden: true });
  const [task, bar] = [h("span"), h("progress", { "aria-label": "Progress" })];
  const busy = h("div", { class: "rl-busy", hidden: true }, task, bar);
  const problem = h("p", { class: "rl-problem", role: "alert" });
  const frame = h("div", { class: "rl-frame" }, image, busy, problem);
  frame.style.aspectRatio = model.get("aspect");
  const note = h("p", { class: "rl-note", "aria-live": "polite" });
  const table = h("table");
  el.classList.add("rl", "rl-screen");
  const [drawings, files] = [h("div", { class: "rl-drawings" }), h("div", { class: "rl-row rl-files" })];
  el.append(frame, drawings, note, h("div", { class: "rl-table" }, table), files);

  // The browser keeps showing the old picture until the new one is ready, so there is no flicker.
  watch(model, ["image"], () => {
    const bytes = model.get("image");
    if (!bytes?.byteLength) return;
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(new Blob([bytes], { type: "image/jpeg" }));
    image.hidden = false;
  });
  watch(model, ["note"], () => {
    if (note.textContent) note.style.minHeight = `${note.offsetHeight}px`; // a shorter note must not move the page
    note.textContent = model.get("note");
  });
  watch(model, ["table"], () => fillTable(table, model.get("table")));
  // An SVG shown through <img> can run no script and fetch nothing.
  watch(model, ["drawings"], () => {
    drawings.querySelectorAll("img").forEach(({ src }) => URL.revokeObjectURL(src));
    drawings.replaceChildren(...model.get("drawings").map(({ svg, alt }) =>
      h("img", { alt, src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })) })));
  });
  watch(model, ["files"], () => files.replaceChildren(...model.get("files").map(({ name, content }) =>
    h("button", { onclick: () => saveFile(name, content), title: name, "aria-label": `Save ${name}` },
      name.length > 30 ? `Save ${name.slice(name.lastIndexOf("."))}` : `Save ${name}`))));
  watch(model, ["problem"], () => (problem.textContent = model.get("problem")));
  watch(model, ["task", "done"], () => {
    busy.hidden = !model.get("task");
    task.textContent = `${model.get("task")}…`;
    if (model.get("done") === null) bar.removeAttribute("value");
    else bar.value = model.get("done");
  });

  const lookout = new IntersectionObserver((entries) => {
    const waiting = image.hidden && !model.get("task") && !model.get("problem");
    if (waiting && entries.some((entry) => entry.isIntersecting)) put(model, "seen", true);
  }, { rootMargin: `${model.get("lookahead")}px` });
  lookout.observe(frame);
  return () => {
    lookout.disconnect();
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
