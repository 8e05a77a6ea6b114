import type { AnyModel } from "@anywidget/types";

/** Strings among the children become text nodes, so a user's text is never read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function drawing(viewBox: string, ...paths: Record<string, string>[]): SVGElement {
  const create = (tag: string, attributes: Record<string, string>) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const svg = create("svg", { viewBox, "aria-hidden": "true" });
  svg.append(...paths.map((path) => create("path", path)));
  return svg;
}

/** Run `show` now, and whenever one of the traits changes. anywidget unsubscribes with the view. */
export function follow(model: AnyModel, traits: string[], show: () => void): void {
  for (const trait of traits) model.on(`change:${trait}`, show);
  show();
}

export function assign(model: AnyModel, trait: string, value: unknown): void {
  model.set(trait, value);
  model.save_changes();
}

/** anywidget applies a widget's classes only once, as it first appears. */
export function followHidden(model: AnyModel, el: HTMLElement): void {
  follow(model, ["_dom_classes"], () => {
    el.classList.toggle("tw-hidden", model.get("_dom_classes").includes("tw-hidden"));
  });
}
