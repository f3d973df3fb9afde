function render({ model, el }) {
  const box = h("input", { type: "checkbox", onchange: () => put(model, "state", box.checked) });
  watch(model, ["state"], () => (box.checked = model.get("state")));
  el.classList.add("rl", "rl-toggle");
  el.append(h("label", { class: "rl-check" }, box, model.get("label")));
}

export default { render };
