// The files of a form. They stay in the browser, so that one can be added, replaced or taken away alone.

import { fetchOwn } from "./live.js";

export class FileFields {
  /** Each has its `zone`, its `file`, a `name` that no other has, and the `key` that its answers go by. */
  #held = [];
  #keys = 0;
  #zones;
  #onChange;

  constructor(form, onChange) {
    this.#zones = [...form.querySelectorAll(".drop")];
    this.#onChange = onChange;
    for (const zone of this.#zones) {
      const input = zone.querySelector("input");
      const takeChosen = () => {
        const files = [...input.files];
        // Otherwise a mended file could not be chosen again.
        input.value = "";
        this.#take(zone, files);
      };
      input.addEventListener("change", takeChosen);
      // On a slow link, a file may be chosen before this script has come.
      takeChosen();
    }
    document.addEventListener("dragover", (event) => this.#hover(event));
    document.addEventListener("dragleave", () => this.#light(null));
    document.addEventListener("drop", (event) => {
      const zone = this.#hover(event);
      this.#light(null);
      if (zone) this.#take(zone, [...event.dataTransfer.files]);
    });
  }

  /** Those that the form asks for just now. */
  get entries() {
    return this.#held.filter(({ zone }) => !zone.querySelector("input:disabled"));
  }

  appendTo(body) {
    for (const { zone, file, name, key } of this.entries) {
      body.append(zone.dataset.field, file, name);
      body.append(`${zone.dataset.field}.key`, key);
    }
  }

  /** A browser may refuse to send a file that has changed since it was chosen. */
  async firstChanged() {
    for (const own of this.entries) {
      try {
        await own.file.slice(0, 1).arrayBuffer();
      } catch {
        return own;
      }
    }
  }

  /** An example, which is an order book and perhaps its plant file, takes the place of all that was chosen. */
  async tryExample(paths) {
    const files = await Promise.all(paths.map(fetchExample));
    this.#held = [];
    files.forEach((file, index) => this.#hold(this.#zone(index ? "plant" : "books"), file, { isExample: true }));
    this.#changed();
  }

  /** For a file that Flower has read as another field's. */
  moveTo(field, key) {
    const own = this.#held.find((other) => other.key === key);
    if (!own) return;
    own.zone = this.#zone(field);
    this.#held = this.#held.filter((other) => other === own || other.zone !== own.zone);
    this.#list();
  }

  #zone(field) {
    return this.#zones.find((zone) => zone.dataset.field === field);
  }

  /** A file that misses its zone must not make the browser leave the page. */
  #hover(event) {
    if (!event.dataTransfer.types.includes("Files")) return null;
    event.preventDefault();
    const zone = event.target.closest?.(".drop") ?? this.#zone("books");
    this.#light(zone);
    return zone;
  }

  #light(zone) {
    for (const own of this.#zones) own.classList.toggle("over", own === zone);
  }

  async #take(zone, files) {
    if (!files.length) return;
    const notes = new Set(this.#held.some((own) => own.isExample) ? ["The example is removed, so that it does not mix with your files."] : []);
    this.#held = this.#held.filter((own) => !own.isExample);
    const takesOne = !zone.querySelector("input").multiple;
    if (takesOne && files.length > 1) notes.add(`This takes one file, so only ${files.at(-1).name} is kept.`);
    for (const file of files) {
      const before = await this.#earlierVersion(file);
      this.#held = this.#held.filter((own) => own !== before && !(takesOne && own.zone === zone));
      const { name } = this.#hold(zone, file, before ? { key: before.key, name: before.name } : {});
      if (!before && name !== file.name) notes.add(`Another file is called ${file.name}, so this one is ${name}. Remove any that you do not need.`);
    }
    this.#changed(zone, [...notes].join(" "));
  }

  /** A name says little, since each folder may have its export.csv. One that was mended can no longer be read as it was. */
  async #earlierVersion(file) {
    for (const own of this.#held.filter((other) => other.file.name === file.name)) {
      if (await beginsWith(file, own.file).catch(() => true)) return own;
    }
  }

  #hold(zone, file, known) {
    let name = file.name;
    for (let copy = 2; this.#held.some((own) => own.name === name); copy++) name = file.name.replace(/(\.[^.]*)?$/, ` (${copy})$1`);
    this.#held.push({ zone, file, name, key: String(++this.#keys), ...known });
    return this.#held.at(-1);
  }

  #changed(noted, note) {
    for (const zone of this.#zones) zone.querySelector(".note").textContent = zone === noted ? note : "";
    this.#list();
    this.#onChange();
  }

  #list() {
    for (const zone of this.#zones) {
      zone.querySelector("ul").replaceChildren(...this.#held.filter((own) => own.zone === zone).map((own) => this.#item(own)));
    }
  }

  #item(own) {
    const [item, remove] = [document.createElement("li"), document.createElement("button")];
    Object.assign(remove, { type: "button", className: "link", textContent: "Remove", ariaLabel: `Remove ${own.name}` });
    remove.addEventListener("click", () => {
      this.#held = this.#held.filter((other) => other !== own);
      own.zone.querySelector("input").focus();
      this.#changed();
    });
    item.append(own.name, " ", remove);
    return item;
  }
}

async function fetchExample(path) {
  const answer = await fetchOwn(path);
  if (!answer.ok) throw new Error(`Flower answers with status ${answer.status}`);
  return new File([await answer.blob()], path.split("/").pop());
}

/** Of a file that has changed on the disk, Chromium refuses the bytes, and Firefox gives the new ones up to the old size. */
async function beginsWith(...files) {
  const [whole, head] = await Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer())));
  return head.every((byte, index) => byte === whole[index]);
}
