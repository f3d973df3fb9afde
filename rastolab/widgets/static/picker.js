function render({ model, el }) {
  const menu = h("select", { "aria-label": model.get("label"), onchange: () => put(model, "state", menu.value) });
  const files = h("input", { type: "file", multiple: true, hidden: true, onchange: () => upload([...files.files]) });
  const browse = h("button", { onclick: () => files.click() }, model.get("many") ? "Add files" : "Upload");
  const record = h("button", { onclick: () => (recording ? recording.stop() : takeRecording()) }, "Record");
  const empty = h("button", { onclick: () => put(model, "members", []) }, "Empty my set");
  const [task, bar] = [h("span", { role: "status" }), h("progress", { "aria-label": "Upload" })];
  const busy = h("div", { class: "rl-row rl-upload", hidden: true }, bar, task);
  const problem = h("p", { class: "rl-problem", role: "alert" });
  const caption = creditLine(model);
  let recording = null;
  el.classList.add("rl", "rl-picker");
  el.append(h("div", { class: "rl-row" }, model.get("label"), menu, browse, record, empty, files),
    busy, problem, excerptChooser(model), caption);

  async function upload(chosen) {
    problem.textContent = files.value = "";
    browse.disabled = record.disabled = true;
    const problems = await sendFiles(model, chosen, (text, done) => {
      [busy.hidden, task.textContent] = [false, text];
      done === null ? bar.removeAttribute("value") : (bar.value = done);
    });
    [busy.hidden, browse.disabled, record.disabled] = [true, false, false];
    problem.textContent = problems.join(" ");
  }

  async function takeRecording() {
    [problem.textContent, record.disabled] = ["", true];
    try {
      recording = await startRecording();
    } catch (error) {
      problem.textContent = error.message;
      return;
    } finally {
      record.disabled = false;
    }
    const started = Date.now();
    const tick = () => (record.textContent = `Stop (${Math.floor((Date.now() - started) / 1000)} s)`);
    const clock = setInterval(tick, 250);
    tick();
    browse.disabled = record.classList.toggle("rl-recording", true);
    const file = await recording.file;
    clearInterval(clock);
    [recording, record.textContent] = [null, "Record"];
    record.classList.remove("rl-recording");
    await upload([file]);
  }

  watch(model, ["options"], () => {
    const groups = new Map();
    for (const [value, title, group] of model.get("options")) {
      groups.set(group, [...(groups.get(group) ?? []), h("option", { value }, title)]);
    }
    menu.replaceChildren(...[...groups].flatMap(([label, options]) => (label ? h("optgroup", { label }, ...options) : options)));
  });
  watch(model, ["options", "state"], () => (menu.value = model.get("state")));
  watch(model, ["members"], () => (empty.hidden = !model.get("members").length));
  return () => recording?.stop();
}

export default { render };
