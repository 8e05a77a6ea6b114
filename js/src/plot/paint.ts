import { paintAxes } from "./axes";
import { paintDots } from "./dots";
import type { Frame, Pixel } from "./frame";
import { paintMarks, paintShade } from "./marks";
import type { Band, Line, Numbers } from "./scene";
import type { Theme } from "./theme";

type Pen = CanvasRenderingContext2D;

const MOST_LABELS = 30;
const LEAST_STEP = 4;

export function paintPanel(pen: Pen, frame: Frame, theme: Theme, hint: string): void {
  paintAxes(pen, frame, theme);
  pen.save();
  pen.beginPath();
  pen.rect(frame.left, frame.top, frame.width, frame.height);
  pen.clip();
  pen.lineJoin = "bevel";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  for (const layer of frame.panel.layers) {
    pen.save();
    if (layer.kind === "points") paintDots(pen, frame, theme, layer);
    else if (layer.kind === "band") paintBand(pen, frame, theme, layer);
    else if (layer.kind === "marks") paintMarks(pen, frame, theme, layer);
    else if (layer.kind === "shade") paintShade(pen, frame, theme, layer);
    else paintLine(pen, frame, theme, layer);
    pen.restore();
  }
  const labelled = frame.panel.layers.filter((layer) => layer.kind === "line" && layer.label);
  if (labelled.length <= MOST_LABELS) {
    for (const line of labelled) paintLabel(pen, frame, theme, line as Line);
  }
  pen.font = theme.font(15);
  pen.fillStyle = theme.ink;
  pen.globalAlpha = 0.6;
  pen.fillText(hint, ...frame.centre, frame.width - 20);
  pen.restore();
}

/** Add the vertices to a path, but for those too near the last to show. NaN lifts the pen. */
function trace(path: Path2D, frame: Frame, xs: Numbers, ys: Numbers, backwards = false): void {
  let [lastX, lastY, lifted] = [Number.NaN, Number.NaN, false];
  for (let step = 0; step < xs.length; step++) {
    const i = backwards ? xs.length - 1 - step : step;
    const x = frame.toX(xs[i]);
    const y = frame.toY(ys[i]);
    const ends = Number.isNaN(xs[backwards ? i - 1 : i + 1] + 0);
    if (Math.abs(x - lastX) + Math.abs(y - lastY) < LEAST_STEP && !ends) continue;
    path[lifted ? "moveTo" : "lineTo"](x, y);
    [lastX, lastY, lifted] = [x, y, Number.isNaN(x + y)];
  }
}

function paintBand(pen: Pen, frame: Frame, theme: Theme, { x, low, high, track }: Band): void {
  const path = new Path2D();
  trace(path, frame, x, low);
  trace(path, frame, x, high, true);
  pen.fillStyle = theme.track(track);
  pen.globalAlpha = theme.dark ? 0.16 : 0.12;
  pen.fill(path);
}

function paintLine(pen: Pen, frame: Frame, theme: Theme, line: Line): void {
  const path = new Path2D();
  trace(path, frame, line.x, line.y);
  const stroke = (colour: string, width: number, opacity: number) => {
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.globalAlpha = opacity;
    pen.stroke(path);
  };
  if (line.style === "truth") {
    pen.setLineDash([5, 4]);
    stroke(theme.ink, 1.2, 0.65);
  } else if (line.style === "guide") {
    stroke(theme.ink, 1.6, 0.9);
  } else {
    // A pale edge keeps the curve visible over dots of its own colour.
    stroke(theme.paper, 3.6, 0.55);
    stroke(theme.track(line.track), 2.2, 1);
  }
}

/** The track's number, at the last of it that is in view, so that colour is not the only cue. */
function paintLabel(pen: Pen, frame: Frame, theme: Theme, line: Line): void {
  for (let i = line.x.length - 1; i >= 0; i--) {
    const end: Pixel = [frame.toX(line.x[i]), frame.toY(line.y[i])];
    if (!frame.contains(end)) continue;
    pen.font = theme.font(11, 700);
    const half = Math.max(pen.measureText(line.label).width / 2 + 4, 8);
    const x = Math.min(Math.max(end[0], frame.left + half), frame.left + frame.width - half);
    const y = Math.min(Math.max(end[1], frame.top + 9), frame.top + frame.height - 9);
    pen.beginPath();
    pen.roundRect(x - half, y - 8, 2 * half, 16, 8);
    pen.fillStyle = theme.paper;
    pen.strokeStyle = theme.track(line.track);
    pen.lineWidth = 2;
    pen.fill();
    pen.stroke();
    pen.fillStyle = theme.ink;
    pen.fillText(line.label, x, y + 0.5);
    return;
  }
}
