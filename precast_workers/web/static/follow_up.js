// What only the form for a replan, a promise or a what-if does: its rows of pickers, and its address.

/** They have a value before the planner gives one, and hold for whichever question takes them. */
const ALWAYS_FILLED = ["pick", "at"];

const isChanged = (field) => (field.type === "checkbox" ? field.checked !== field.defaultChecked : field.value !== field.defaultValue);

/** The names of what is filled in, but belongs to another question. */
function unusedIn(form) {
  const hidden = (selector) => [...form.querySelectorAll(`[data-for][hidden] :is(${selector})`)];
  const fields = hidden("input[name], textarea").filter((field) => !field.closest(".picked") && isChanged(field));
  const names = [...hidden(".picked, .drop:has(li)").map((part) => part.dataset.field), ...fields.map((field) => field.name)];
  return names.filter((name) => !ALWAYS_FILLED.includes(name));
}

/** An empty field is left out. */
export function keepInAddress(...fields) {
  const query = new URLSearchParams(location.search);
  for (const { name, value } of fields) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  history.replaceState(history.state, "", `?${query}`);
}

export function runFollowUp(form) {
  const changed = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));
  form.addEventListener("click", ({ target }) => {
    if (target.dataset.addRow) {
      const row = document.getElementById(`picker-${target.dataset.addRow}`).content.firstElementChild.cloneNode(true);
      target.parentElement.before(row);
      row.querySelector(".field > *").focus();
      changed(row);
    } else if ("removeRow" in target.dataset) {
      const row = target.closest(".picked");
      const adder = form.querySelector(`[data-add-row="${row.dataset.picker}"]`);
      row.remove();
      adder.focus();
      changed(adder);
    }
  });
  form.addEventListener("input", ({ target }) => {
    if (["ask", "pick"].includes(target.name)) keepInAddress(target);
  });
  form.addEventListener("formdata", ({ formData }) => {
    for (const name of unusedIn(form)) formData.append("unused", name);
  });
}
