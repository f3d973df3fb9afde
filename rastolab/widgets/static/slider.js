function render({ model, el }) {
  const [min, max, step, unit, label] = ["low", "high", "step", "unit", "label"].map((name) => model.get(name));
  const decimals = (String(step).split(".")[1] ?? "").length;
  const readout = h("b", { "aria-hidden": "true" });
  // Room for the longest value, so that the controls do not shift as it changes.
  readout.style.minWidth = `${Math.max(...[min, max].map((end) => end.toFixed(decimals).length)) + 1 + unit.length}ch`;
  const input = h("input", {
    type: "range", min, max, step, "aria-label": label,
    oninput: () => put(model, "state", input.valueAsNumber),
  });
  watch(model, ["state"], () => {
    input.value = model.get("state");
    readout.textContent = `${model.get("state").toFixed(decimals)} ${unit}`.trim();
    input.setAttribute("aria-valuetext", readout.textContent);
  });
  el.classList.add("rl", "rl-slider");
  el.append(h("label", {}, h("span", { class: "rl-label" }, label, readout), input));
}

export default { render };
