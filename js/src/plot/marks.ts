import type { Frame } from "./frame";
import type { Marks, Shade } from "./scene";
import type { Theme } from "./theme";

type Pen = CanvasRenderingContext2D;

const WARNING = "#d55e00";

export function paintMarks(pen: Pen, frame: Frame, theme: Theme, marks: Marks): void {
  pen.fillStyle = theme.ink;
  pen.font = theme.font(12);
  pen.globalAlpha = marks.symbol === "speck" ? 0.25 : 0.9;
  for (let i = 0; i < marks.x.length; i++) {
    const [x, y] = [frame.toX(marks.x[i]), frame.toY(marks.y[i])];
    if (marks.symbol === "speck") pen.fillRect(x - 1, y - 1, 2, 2);
    else pen.fill(new Path2D(`M${x} ${y - 7}l6.5 11h-13z`));
    if (marks.labels[i]) pen.fillText(marks.labels[i], x, y - 15, 90);
  }
}

export function paintShade(pen: Pen, frame: Frame, theme: Theme, shade: Shade): void {
  pen.fillStyle = WARNING;
  pen.globalAlpha = 0.22;
  for (let i = 0; i < shade.x.length; i++) {
    const left = frame.toX(shade.x[i]);
    pen.fillRect(left, frame.top, Math.max(frame.toX(shade.until[i]) - left, 1.5), frame.height);
  }
  if (!shade.label || !shade.x.length) return;
  pen.fillRect(frame.left + 5, frame.top + 5, 11, 11);
  pen.globalAlpha = 0.9;
  pen.fillStyle = theme.ink;
  pen.font = theme.font(12);
  pen.textAlign = "left";
  pen.fillText(shade.label, frame.left + 20, frame.top + 11);
}
