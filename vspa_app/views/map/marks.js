// Stops and sites. A door is a disc on the way to an airport, and a hollow diamond on the way from.

const CROWD = 400;
const MOST_NUMBERED = 60, FEW = 12;
const TOUCHING_PX = 9, REACH_PX = 8;
// By focus: zoomed in, on the selected vehicle, and on the selected trip.
const NUMBER_RADII = [7.5, 6, 8];

// Doors at one place are one mark, and so are those that would cover each other.
function marksOf(view, pins, { zoomedIn, draggable, dimmed }) {
  const placed = pins.map((pin) => ({ pin, x: view.x(pin.point.x), y: view.y(pin.point.y) }));
  const near = placed.filter(({ x, y }) => view.box.contains([x, y]));
  const seen = near.filter(({ pin, x, y }) => pin.door && view.seen.contains([x, y]));
  const places = new Set(seen.map(({ pin }) => `${pin.at}`)).size;
  const numbered = pins.length <= FEW || (zoomedIn && places <= MOST_NUMBERED);
  const radius = places > CROWD ? clamp(70 / Math.sqrt(places), 1.2, 2.6) : zoomedIn ? 3.8 : 3.1;
  const focused = pins.some((pin) => pin.focus), byPlace = new Map(), marks = [];
  for (const { pin, x, y } of near.reverse()) {
    const large = pin.radius || ((pin.focus || pin.ring || (numbered && !focused)) && NUMBER_RADII[pin.focus || 0]);
    const key = `${pin.at} ${pin.door ? large : marks.length}`;
    const touches = (mark) => !mark.large && Math.hypot(mark.x - x, mark.y - y) < TOUCHING_PX;
    const merges = !large && !draggable && places <= CROWD;
    let mark = byPlace.get(key) || (merges && marks.find(touches));
    if (!mark) {
      const opacity = pin.opacity ?? (dimmed || (focused && !pin.focus) ? 0.3 : 1);
      marks.push((mark = { x, y, large, radius: large || radius, opacity, pins: [] }));
    }
    byPlace.set(key, mark);
    mark.pins.push(pin);
  }
  // No one number is true of a place where several trips call.
  for (const mark of marks) {
    const [top] = mark.pins, differs = (pin) => ["label", "colour", "door"].some((key) => pin[key] !== top[key]);
    if (mark.large && !top.focus && !top.ring && mark.pins.some(differs)) Object.assign(mark, { large: false, radius: 4.5 });
  }
  return { marks: marks.reverse(), crowded: places > CROWD };
}

function outline(context, x, y, radius, diamond) {
  context.beginPath();
  if (!diamond) return context.arc(x, y, radius, 0, 2 * Math.PI);
  for (const [across, down] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) {
    context.lineTo(x + 1.3 * radius * across, y + 1.3 * radius * down);
  }
  context.closePath();
}

// In a crowd the vehicles' colours are only noise, so colour gives the direction.
function paintMark(context, { x, y, radius, large, opacity, pins }, theme, crowded) {
  const [top] = pins, shown = large ? [top] : pins;
  const own = shown.every((pin) => pin.colour === top.colour) ? top.colour : theme.quiet;
  const colour = (crowded && !large && theme[top.door]) || own;
  const from = shown.some((pin) => pin.door === "from"), to = shown.some((pin) => pin.door !== "from");
  const paint = (size, diamond, fillStyle, strokeStyle, lineWidth) => {
    outline(context, x, y, size, diamond);
    Object.assign(context, { fillStyle, strokeStyle, lineWidth });
    if (fillStyle) context.fill();
    if (lineWidth) context.stroke();
  };
  context.globalAlpha = opacity * (radius < 2 ? 0.6 : 1);
  if (pins.some((pin) => pin.ring)) paint(radius + 3.2, from, theme.paper, theme.ink, 2);
  if (from) paint(to ? radius + 1.2 : radius, true, radius < 2 ? null : theme.paper, colour, clamp(radius / 2.4, 0.7, 2));
  if (to) paint(from ? radius / 1.7 : radius, false, colour, theme.paper, radius > 2.6 && !from ? 0.9 : 0);
  if (large && top.label) write(context, top.label, x, y + 0.5, `700 ${Math.round(1.3 * radius)}px`, from ? theme.ink : "#fff");
  context.globalAlpha = 1;
}

function paintCounts(context, marks, room, theme) {
  const shared = marks.filter((mark) => mark.pins.length > 1 && mark.opacity === 1 && mark.radius > 2.6);
  shared.sort((one, other) => other.pins.length - one.pins.length);
  for (const mark of shared.slice(0, 150)) {
    const words = `×${mark.pins.length}`, width = widthOf(context, words, "600 9px");
    const aside = mark.radius + width / 2 + 2.5, up = mark.radius + 6.5;
    const spots = [[aside, -2], [-aside, -2], [0, -up], [0, up]].map(([x, y]) => [mark.x + x, mark.y + y]);
    const spot = spots.find((at) => room.claim(...at, width, 8));
    if (spot) write(context, words, ...spot, "600 9px", theme.ink, theme.halo);
  }
}

function siteMarks(context, view, sites) {
  const room = new Room();
  return sites.map((site) => {
    const x = view.x(site.point.x), y = view.y(site.point.y), width = widthOf(context, site.label, "600 10px") + 10;
    // The label stands beside the spot, where waiting vehicles do not cover it.
    const labelY = [13, -13, 30, -30].map((down) => y + down).find((at) => room.claim(x, at, width, 16)) ?? y;
    return { site, x, y, labelY, width };
  });
}

function paintSite(context, { site, x, y, labelY, width }, theme) {
  const [fillStyle, strokeStyle] = site.airport ? [theme.ink, theme.paper] : [theme.paper, theme.quiet];
  Object.assign(context, { fillStyle, strokeStyle, lineWidth: 1 });
  context.beginPath();
  context.roundRect(x - width / 2, labelY - 8, width, 16, 4);
  if (labelY !== y) context.roundRect(x - 3, y - 3, 6, 6, 1);
  context.fill();
  context.stroke();
  write(context, site.label, x, labelY + 0.5, "600 10px", site.airport ? theme.paper : theme.ink);
}

function markAt(marks, point) {
  const gap = (mark) => Math.max(0, Math.hypot(mark.x - point.x, mark.y - point.y) - (mark.large || 0));
  const usable = marks.filter((mark) => (mark.pins[0].id || mark.pins[0].hover) && gap(mark) <= (mark.large ? 2 : REACH_PX));
  return usable.reduce((best, mark) => (!best || gap(mark) <= gap(best) ? mark : best), null);
}
