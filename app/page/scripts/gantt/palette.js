// The chart's colours and patterns, taken from the style sheet so that it follows the light or dark theme.

const COLOURS = [
  ...["surface", "sunken", "line", "line-strong", "text", "muted", "good", "warn", "bad", "bar-text"],
  ...["on-time", "at-risk", "late", "done", "setup", "overtime", "frozen", "moved"],
  ...["load", "full", "resource", "resource-full"],
];
const TILE = 8;

function stripes(context, ground, ink, inkWidth) {
  const scale = window.devicePixelRatio;
  const size = Math.round(TILE * scale);
  const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const pen = Object.assign(tile.getContext("2d"), {
    fillStyle: ground,
    strokeStyle: ink,
    lineWidth: inkWidth * scale,
  });
  pen.fillRect(0, 0, size, size);
  for (const shift of [-size, 0, size]) {
    pen.moveTo(shift - size, 2 * size);
    pen.lineTo(shift + 2 * size, -size);
  }
  pen.stroke();
  const pattern = context.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(1 / scale));
  return pattern;
}

export function readPalette(context) {
  const style = getComputedStyle(document.documentElement);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  return {
    ...Object.fromEntries(COLOURS.map((name) => [name, colour(name)])),
    lateStripes: stripes(context, colour("late"), colour("late-stripe"), 1.8),
    closed: colour("closed"),
    down: stripes(context, colour("down"), colour("down-stripe"), 1.2),
    removed: stripes(context, colour("closed"), colour("line-strong"), 1.2),
    font: (weight, size) => `${weight} ${size}px ${style.fontFamily}`,
  };
}
