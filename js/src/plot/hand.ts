import type { AnyModel } from "@anywidget/types";
import type { Pixel } from "./frame";
import { Hover } from "./hover";
import { type Stroke, StrokeSender } from "./strokes";
import type { Surface } from "./surface";
import { currentTool } from "./toolbar";

/** The current tool in use. Mouse, pen, touch and keys all come down to press, move and lift. */
export class Hand {
  at?: Pixel;
  private stroke?: Stroke;
  private readonly sender: StrokeSender;
  private readonly hover: Hover;

  constructor(
    private readonly model: AnyModel,
    private readonly surface: Surface,
  ) {
    this.sender = new StrokeSender(model);
    this.hover = new Hover(surface);
  }

  get pressed(): boolean {
    return this.stroke !== undefined;
  }

  press(at: Pixel, tool: string = this.model.get("tool")): void {
    const frame = this.surface.frameAt(at);
    if (!frame) return;
    this.stroke = { id: String(Math.random()), tool, frame, pixels: [] };
    this.move(at);
  }

  move(at: Pixel | undefined, crosshair = false): void {
    this.at = at;
    const { stroke } = this;
    if (stroke && at) {
      if (stroke.tool === "pan") {
        stroke.pixels[0] ??= at;
        this.surface.move(stroke.frame.moved(stroke.pixels[0], at));
      } else {
        stroke.pixels.push(stroke.frame.clamp(at));
        this.sender.send(stroke, false);
      }
    }
    this.paint(crosshair);
  }

  lift(): void {
    if (this.stroke && this.stroke.tool !== "pan") this.sender.send(this.stroke, true);
    this.stroke = undefined;
    this.paint(false);
  }

  private paint(crosshair: boolean): void {
    const pen = this.surface.clearGlass();
    this.hover.hide();
    const frame = this.at && (this.stroke?.frame ?? this.surface.frameAt(this.at));
    if (!this.at || !frame) return;
    const [x, y] = this.at;
    const radius = currentTool(this.model)?.radius ?? 0;
    pen.strokeStyle = pen.fillStyle = this.surface.theme.ink;
    pen.lineJoin = pen.lineCap = "round";
    pen.lineWidth = 1.5;
    pen.globalAlpha = 0.55;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
    if (crosshair) {
      pen.fillRect(x - 10, y - 1, 20, 2);
      pen.fillRect(x - 1, y - 10, 2, 20);
    }
    if (!this.stroke) {
      this.hover.show(pen, frame, this.at);
      return;
    }
    pen.globalAlpha = 0.14;
    pen.lineWidth = Math.max(2 * radius, 3);
    pen.beginPath();
    for (const pixel of this.stroke.pixels) pen.lineTo(...pixel);
    pen.stroke();
  }
}
