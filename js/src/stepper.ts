import type { RenderProps } from "@anywidget/types";
import { assign, element, follow } from "./dom";
import { icon } from "./icons";
import { figure, heights, trace } from "./trace";

const PAUSE_MS = { most: 1200, least: 250, whole: 10_000 };

function render({ model, el }: RenderProps): () => void {
  const count = (): number => model.get("captions").length;
  const go = (place: number) => assign(model, "place", Math.min(Math.max(place, 0), count() - 1));
  let timer: number | undefined;

  const button = (label: string, name: string, onclick: () => void) => {
    const node = element(
      "button",
      { type: "button", title: label, "aria-label": label },
      icon(name),
    );
    return Object.assign(node, { onclick });
  };
  const play = (on: boolean) => {
    clearInterval(timer);
    const pause = Math.min(Math.max(PAUSE_MS.whole / count(), PAUSE_MS.least), PAUSE_MS.most);
    timer = on ? setInterval(advance, pause) : undefined;
    toggle.title = toggle.ariaLabel = on ? "Pause the steps" : "Play the steps";
    toggle.replaceChildren(icon(on ? "pause" : "play"));
    if (on && model.get("place") >= count() - 1) go(0);
  };
  const advance = () => {
    go(model.get("place") + 1);
    if (model.get("place") >= count() - 1) play(false);
  };
  const jump = (to: (place: number) => number) => () => {
    play(false);
    go(to(model.get("place")));
  };
  const toggle = button("Play the steps", "play", () => play(timer === undefined));
  const slider = element("input", { type: "range", "aria-label": "Step" });
  slider.oninput = jump(() => slider.valueAsNumber);
  const counter = element("span", { class: "tw-clock" });
  const bar = element(
    "div",
    { class: "tw-player tw-group" },
    button(
      "First step",
      "first",
      jump(() => 0),
    ),
    button(
      "Step back",
      "back",
      jump((place) => place - 1),
    ),
    toggle,
    button(
      "Next step",
      "next",
      jump((place) => place + 1),
    ),
    button("Last step", "last", jump(count)),
    slider,
    counter,
  );
  const caption = element("div", { class: "tw-step", role: "status" });
  const objective = element("div", { class: "tw-objective" });

  follow(model, ["captions", "values", "place"], () => {
    const [place, values] = [model.get("place"), model.get("values")];
    slider.max = String(Math.max(count() - 1, 0));
    slider.valueAsNumber = place;
    slider.ariaValueText = counter.textContent = count() ? `${place + 1} of ${count()}` : "";
    caption.textContent = model.get("captions")[place] ?? "Recording the steps…";
    const value = typeof values[place] === "number" ? figure(values[place]) : "";
    const name = element("div", { class: "tw-clock" }, `${model.get("name")} ${value}`);
    objective.replaceChildren(trace(heights(values), [], place), name);
    objective.hidden = !model.get("name");
  });
  const attributes = { class: "tw-stepper", "data-lm-suppress-shortcuts": "true" };
  el.append(element("div", attributes, element("div", {}, bar, caption), objective));
  return () => clearInterval(timer);
}

export default { render };
