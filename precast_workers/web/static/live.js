// Keeps a page current: it fetches itself again, and changes only what differs.

const REFRESH_MILLISECONDS = 1000;

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A page that was opened as http://user:password@host/ may fetch only from URLs without those. */
export const fetchOwn = (path, options) => fetch(location.origin + path, options);

/** For a request that may be sent again. */
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export const pageOf = async (answer) => new DOMParser().parseFromString(await answer.text(), "text/html");

export const troubleIn = (page, answer) =>
  page.getElementById("trouble")?.textContent ?? `Flower answers with status ${answer.status}`;

/** Leaves equal nodes alone, so that focus, a selection or a click under way survives. */
function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE || old.nodeName !== fresh.nodeName || old.id !== fresh.id) {
    old.replaceWith(fresh);
    return;
  }
  if (old.open) fresh.open = true;
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  const [olds, news] = [[...old.childNodes], [...fresh.childNodes]];
  news.forEach((child, index) => (index < olds.length ? patch(olds[index], child) : old.append(child)));
  for (const child of olds.slice(news.length)) child.remove();
}

/** What is wrong, or nothing if the page is up to date. */
async function refresh(signal) {
  try {
    const { pathname, search } = location;
    const answer = await fetchOwn(pathname + search, { signal });
    const page = await pageOf(answer);
    if (search !== location.search) return;
    if (!answer.ok && !document.getElementById("trouble")) return troubleIn(page, answer);
    // The page began as an error, so it lacks the frame of what it should show.
    if (answer.ok && document.getElementById("trouble")) {
      location.reload();
      // A download leaves the page where it is, and must come only once.
      await new Promise(() => {});
    }
    for (const part of document.querySelectorAll("#live, #origin")) patch(part, page.getElementById(part.id));
  } catch {
    return "Flower does not answer";
  }
}

/** Also says on the page if that fails, or is given up by `signal`. */
export async function bringUpToDate(signal) {
  const [banner, trouble] = [document.getElementById("offline"), await refresh(signal)];
  banner.hidden = !trouble;
  banner.textContent = trouble ? `Not up to date: ${trouble}` : "";
}

export async function keepLive() {
  for (;;) {
    await pause(REFRESH_MILLISECONDS);
    if (!document.hidden) await bringUpToDate();
  }
}
