function render({ model, el }) {
  const buttons = h("div", { class: "rl-row" });
  const message = h("p", { class: "rl-note", role: "status" });
  const problem = h("p", { class: "rl-problem", role: "alert" });
  const table = h("table");
  const deal = h("button", {
    class: "rl-primary",
    onclick: () => {
      deal.textContent = "Preparing…";
      model.send({});
    },
  });
  const nameDeal = () => (deal.textContent = model.get("message") ? "Next trial" : "Start a trial");
  el.classList.add("rl", "rl-ballot");
  el.append(h("b", {}, model.get("question")), buttons, message, problem, h("div", { class: "rl-table" }, table));

  watch(model, ["answers"], () => {
    const hadFocus = buttons.contains(document.activeElement);
    const answers = model.get("answers").map((answer) => h("button", { onclick: () => model.send({ answer }) }, answer));
    buttons.replaceChildren(...(answers.length ? answers : [deal]));
    if (hadFocus) buttons.firstChild.focus();
  });
  watch(model, ["message"], () => {
    message.textContent = model.get("message");
    nameDeal();
  });
  model.on("msg:custom", nameDeal);
  watch(model, ["problem"], () => (problem.textContent = model.get("problem")));
  watch(model, ["table"], () => fillTable(table, model.get("table")));
}

export default { render };
