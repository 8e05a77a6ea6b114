// Repairs to the explorer around the plot, which ipywidgets offers no traits for.

/** Name each slider and toggle for screen readers, and keep the notebook's keys off them. */
export function mendControls(plot: HTMLElement, signal: AbortSignal): void {
  const mend = ({ target }: Event) => {
    if (!(target instanceof HTMLElement) || !target.closest(".tw-explorer")?.contains(plot)) return;
    const row = target.closest(".tw-row");
    if (target.getAttribute("role") === "slider") {
      target.setAttribute("aria-label", row?.querySelector("label")?.textContent ?? "");
      // The slider counts stops; the box beside it has the value.
      const say = () =>
        target.setAttribute("aria-valuetext", row?.querySelector("input")?.value ?? "");
      target.onkeyup = say;
      say();
      target.setAttribute("data-lm-suppress-shortcuts", "true");
    }
    if (target.matches("button")) target.setAttribute("data-lm-suppress-shortcuts", "true");
  };
  document.addEventListener("focusin", mend, { signal });
}
