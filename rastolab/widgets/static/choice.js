const LONGEST_BUTTON_ROW = 60; // letters; longer lists become a menu

function render({ model, el }) {
  const [options, label] = [model.get("options"), model.get("label")];
  const choose = (index) => put(model, "state", options[index]);
  const chosen = () => options.indexOf(model.get("state"));
  const title = h("span", { class: "rl-label" }, label);
  el.classList.add("rl", "rl-choice");
  if (options.join("    ").length > LONGEST_BUTTON_ROW) {
    const menu = h("select", { "aria-label": label, onchange: () => choose(menu.selectedIndex) },
      ...options.map((text) => h("option", {}, text)));
    watch(model, ["state"], () => (menu.selectedIndex = chosen()));
    el.append(title, menu);
  } else {
    const row = h("div", { class: "rl-radios", role: "radiogroup", "aria-label": label },
      ...radios(options, chosen(), choose));
    watch(model, ["state"], () => (row.querySelectorAll("input")[chosen()].checked = true));
    el.append(title, row);
  }
}

export default { render };
