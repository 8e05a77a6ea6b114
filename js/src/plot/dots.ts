// Dots are blended into a pixel buffer by hand: a canvas path for each is too slow for 100,000.
import type { Frame } from "./frame";
import type { Points } from "./scene";
import type { Theme } from "./theme";

const MOST_RINGS = 3000;
const sheet = document.createElement("canvas");

export function paintDots(
  pen: CanvasRenderingContext2D,
  frame: Frame,
  theme: Theme,
  points: Points,
): void {
  const scale = devicePixelRatio;
  const radius = dotRadius(frame, points);
  const image = new ImageData(Math.ceil(frame.width * scale), Math.ceil(frame.height * scale));
  const colours = new Map<number, number>();
  for (let i = 0; i < points.x.length; i++) {
    const track = points.track[i];
    let colour = colours.get(track);
    if (colour === undefined) {
      colour = Number.parseInt(theme.track(track).slice(1), 16);
      colours.set(track, colour);
    }
    const sureness = Math.max(points.percent[i] / 50 - 1, 0);
    const x = (frame.toX(points.x[i]) - frame.left) * scale;
    const y = (frame.toY(points.y[i]) - frame.top) * scale;
    stamp(image, x, y, radius * scale, colour, 0.3 + 0.55 * sureness);
  }
  if (sheet.width < image.width) sheet.width = image.width;
  if (sheet.height < image.height) sheet.height = image.height;
  sheet.getContext("2d")?.putImageData(image, 0, 0);
  const { width, height } = image;
  pen.drawImage(sheet, 0, 0, width, height, frame.left, frame.top, width / scale, height / scale);
  paintRings(pen, frame, theme, points, radius + 1.6);
}

/** Smaller as the panel fills up. */
function dotRadius(frame: Frame, points: Points): number {
  const room = (frame.width * frame.height) / Math.max(points.x.length, 1);
  return Math.min(Math.max(0.72 * room ** 0.24, 0.9), 3.8);
}

function stamp(
  { data, width, height }: ImageData,
  x: number,
  y: number,
  radius: number,
  colour: number,
  opacity: number,
): void {
  const lastRow = Math.min(y + radius, height - 1);
  const lastColumn = Math.min(x + radius, width - 1);
  for (let row = Math.max(Math.floor(y - radius), 0); row <= lastRow; row++) {
    for (let column = Math.max(Math.floor(x - radius), 0); column <= lastColumn; column++) {
      const dx = column + 0.5 - x;
      const dy = row + 0.5 - y;
      const alpha = Math.min(radius + 0.5 - Math.sqrt(dx * dx + dy * dy), 1) * opacity;
      if (alpha <= 0) continue;
      const at = 4 * (row * width + column);
      const total = alpha + (data[at + 3] / 255) * (1 - alpha);
      const share = alpha / total;
      data[at] += ((colour >> 16) - data[at]) * share;
      data[at + 1] += (((colour >> 8) & 255) - data[at + 1]) * share;
      data[at + 2] += ((colour & 255) - data[at + 2]) * share;
      data[at + 3] = total * 255;
    }
  }
}

function paintRings(
  pen: CanvasRenderingContext2D,
  frame: Frame,
  theme: Theme,
  points: Points,
  radius: number,
): void {
  const centres: [number, number][] = [];
  for (let i = 0; i < points.x.length; i++) {
    if (!points.ringed[i]) continue;
    const centre: [number, number] = [frame.toX(points.x[i]), frame.toY(points.y[i])];
    // More rings than this would only hide the dots; zooming in brings them back.
    if (frame.contains(centre) && centres.push(centre) > MOST_RINGS) return;
  }
  pen.strokeStyle = theme.ink;
  pen.lineWidth = Math.min(radius / 4, 1.2);
  pen.globalAlpha = 0.75;
  for (const [x, y] of centres) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
  }
}
