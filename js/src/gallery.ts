import type { RenderProps } from "@anywidget/types";
import { assign, drawing, element, follow, followHidden } from "./dom";

interface Item {
  name: string;
  title: string;
  summary: string;
  /** A colour and an SVG path of dots for each track. */
  dots: [string, string][];
}

function render({ model, el }: RenderProps): void {
  const strip = element("div", { class: "tw-gallery", role: "group", "aria-label": "Scenarios" });
  const card = ({ name, title, summary, dots }: Item) => {
    const picture = drawing("-4 -4 108 58", ...dots.map(([stroke, d]) => ({ stroke, d })));
    const attributes = { type: "button", title: summary, value: name };
    const node = element("button", attributes, picture, element("span", {}, title));
    return Object.assign(node, { onclick: () => assign(model, "chosen", name) });
  };
  follow(model, ["items"], () => strip.replaceChildren(...model.get("items").map(card)));
  follow(model, ["items", "chosen"], () => {
    for (const node of strip.querySelectorAll("button")) {
      const chosen = node.value === model.get("chosen");
      node.setAttribute("aria-pressed", String(chosen));
      const left = node.offsetLeft - strip.scrollLeft;
      const hidden = left < 0 || left + node.offsetWidth > strip.clientWidth;
      if (chosen && hidden) strip.scrollLeft = node.offsetLeft - strip.clientWidth / 2;
    }
  });
  followHidden(model, el);
  el.append(strip);
}

export default { render };
