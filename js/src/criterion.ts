import type { RenderProps } from "@anywidget/types";
import { element, follow, followHidden } from "./dom";
import { figure, heights, trace, type Values } from "./trace";

function render({ model, el }: RenderProps): void {
  const [plot, buttons] = [element("div"), element("div", { class: "tw-counts" })];
  const name = element("div", { class: "tw-note" });
  follow(model, ["captions", "values", "place"], () => {
    const [values, chosen]: [Values, number] = [model.get("values"), model.get("place")];
    const best = Math.max(...values.map((value) => value ?? -Infinity));
    // Too few tracks lose by thousands, which would flatten the differences that matter.
    const squeezed = values.map((value) =>
      value === null ? null : -Math.log1p((best - value) / 5),
    );
    plot.replaceChildren(trace(heights(squeezed), [...values.keys()], chosen));
    const focused = [...buttons.children].indexOf(document.activeElement as Element);
    const choice = (k: string, place: number) => {
      const value = values[place];
      const title = `k = ${k}: ${model.get("name")} ${value === null ? "unknown" : figure(value)}`;
      const node = element("button", { type: "button", title, "aria-label": `k = ${k}` }, k);
      node.ariaPressed = String(place === chosen);
      node.onclick = () => model.send({ place });
      return node;
    };
    buttons.replaceChildren(...model.get("captions").map(choice));
    (buttons.children[focused] as HTMLElement | undefined)?.focus();
    name.textContent = model.get("name");
  });
  followHidden(model, el);
  el.append(element("div", { class: "tw-criterion" }, name, element("div", {}, plot, buttons)));
}

export default { render };
