// Keeps the chosen plan in the page's address, so that it outlasts a reload and can be passed on.

/** The index of the plan that the address names, if the report has it. */
export function pickInAddress(digests) {
  const index = Number(new URLSearchParams(location.search).get("pick")) - 1;
  // A saved report is replaced by the next morning's, whose plan of that number nobody chose.
  const chosen = history.state?.chosen;
  return digests[index] && (!chosen || chosen === digests[index]) ? index : undefined;
}

export function keepInAddress(index, digests) {
  const address = new URL(location.href);
  address.searchParams.set("pick", index + 1);
  try {
    history.replaceState({ chosen: digests[index] }, "", address.search + address.hash);
  } catch {
    // A preview in a mail program has no address of its own.
  }
}
