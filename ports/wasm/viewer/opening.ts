/** The ways to a file: what the command gives, a sample, an address, the chooser and a drop. */

import { button, element, input, show } from "./dom.js";
import { atAddress, ofBlob } from "./download.js";
import type { Choice } from "./head.js";
import { blobIn } from "./module.js";
import type { Source } from "./source.js";

const SAMPLES: Record<string, string> = {
  brain: "An MRI scan: “Colin 27”, by Holmes et al.",
  geoid: "Sea level in metres: EGM96, by NASA and NIMA.",
  torus: "The signed distance from a torus.",
};

/** What `supercube view` writes into the page. With no address, the bytes are in the page too. */
interface Given {
  name: string;
  field: Choice;
  address: string | null;
}

export function offerFiles(source: Source): void {
  const samples = document.querySelectorAll<HTMLElement>("[data-sample]");
  const load = (sample: string, ...file: Parameters<Source["load"]>): void => {
    samples.forEach((each) => (each.ariaPressed = String(each.dataset.sample === sample)));
    source.load(...file);
  };
  const loadSample = (name: string): void =>
    load(name, `${name}.scube`, SAMPLES[name], atAddress.bind(null, `samples/${name}.scube`));
  const loadAddress = (address: string): void => {
    const name = address.split(/[?#]/)[0].split("/").pop() || address;
    load("", name, "From an address.", atAddress.bind(null, address));
  };
  const loadFile = (file?: File): void =>
    file && load("", file.name, "From this device.", () => ofBlob(file));

  samples.forEach((each) => (each.onclick = () => loadSample(each.dataset.sample ?? "")));
  element("fetch", HTMLFormElement).onsubmit = (event) => {
    event.preventDefault();
    loadAddress(input("url").value.trim());
  };
  button("choose").onclick = () => input("file").click();
  input("file").onchange = () => {
    loadFile(input("file").files?.[0]);
    input("file").value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") loadFile(event.dataTransfer?.files[0]);
    });
  }

  const given: Given | null = JSON.parse(document.getElementById("given")?.textContent ?? "null");
  const address = new URLSearchParams(location.search).get("url");
  for (const id of ["samples", "fetch"]) show(id, !given);
  if (given) {
    const start = given.address
      ? atAddress.bind(null, given.address)
      : () => ofBlob(blobIn("data"));
    load("", given.name, "", start, given.field);
  } else if (address) {
    loadAddress((input("url").value = address));
  } else {
    loadSample("brain");
  }
}
