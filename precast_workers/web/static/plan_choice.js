// The one choice among a job's plans. It stands in the address, and only the planner changes it.

export const pickInAddress = () => Number(new URLSearchParams(location.search).get("pick")) || null;

function keep(number, digest) {
  const address = new URL(location.href);
  address.searchParams.set("pick", number);
  // By its digest the plan is found again, after more search has changed its number.
  history.replaceState({ chosen: digest }, "", address.search);
}

/**
 * A job has a list of plans only once it has ended, since their numbers change until then.
 * `onShow` hears the chosen plan's number. Returns a function that chooses one.
 */
export function showPlans(plans, onShow = () => {}) {
  const form = document.getElementById("plans");
  form.hidden = !plans;
  if (!plans) return null;
  const select = form.elements.pick;
  const show = () => {
    const chosen = history.state?.chosen ?? plans.digests[pickInAddress() - 1];
    const number = plans.digests.indexOf(chosen) + 1;
    if (number) keep(number, chosen);
    select.value = number || plans.shown;
    form.elements.digest.value = plans.digests[select.selectedIndex];
    document.getElementById("beaten").hidden = Boolean(number || !(chosen || pickInAddress()));
    const textContent = plans.warnings[select.selectedIndex];
    Object.assign(document.getElementById("broken-promises"), { textContent, hidden: !textContent });
    for (const link of document.querySelectorAll("[data-route]")) {
      link.href = `${link.dataset.route}?pick=${select.value}`;
    }
    onShow(Number(select.value));
  };
  const choose = (number) => {
    keep(number, plans.digests[number - 1]);
    show();
  };
  // Making the options anew would close a list that is open.
  plans.labels.forEach((label, index) => {
    if (select.options[index]?.text !== label) select.options[index] = new Option(label, index + 1);
  });
  select.length = plans.labels.length;
  select.onchange = () => choose(Number(select.value));
  show();
  document.getElementById("running").textContent = plans.running
    ? `Plan ${plans.running} is marked as running.`
    : "None of this job's is marked as running.";
  return choose;
}
