// Trips as lines. The more there are, the fainter each is.

const BEND = 0.1;
const MOST_ARROWS = 120;

// A leg with no road is bowed to its right, which parts the ways out from the ways back.
function legOf(map, places) {
  let points = places.map((at) => project(map, at));
  if (points.length === 2) {
    const [from, to] = points, step = to.subtract(from);
    points = Array.from({ length: 13 }, (_, n) => {
      const along = n / 12, aside = 2 * BEND * along * (1 - along);
      return { x: from.x + along * step.x - aside * step.y, y: from.y + along * step.y + aside * step.x };
    });
  }
  const reached = [0];
  points.slice(1).forEach((point, n) => reached.push(reached[n] + Math.hypot(point.x - points[n].x, point.y - points[n].y)));
  return { ring: points.flatMap(({ x, y }) => [x, y]), reached, length: reached.at(-1) };
}

// The point at a share of a leg's length, the heading there, and the next corner's index.
function pointOn({ ring, reached, length }, share) {
  const next = Math.max(1, reached.findIndex((distance) => distance >= share * length));
  const [x, y, nextX, nextY] = ring.slice(2 * next - 2, 2 * next + 2);
  const part = (share * length - reached[next - 1]) / (reached[next] - reached[next - 1] || 1);
  return { x: x + part * (nextX - x), y: y + part * (nextY - y), heading: Math.atan2(nextY - y, nextX - x), next };
}

function routeOf(map, line) {
  const leg = (places) => (places?.length > 1 ? legOf(map, places) : null);
  const legs = line.legs.map(leg), empty = [leg(line.empty), leg(line.home)];
  const rings = [...legs, ...empty].filter(Boolean).map(({ ring }) => ring);
  return { line, legs, empty, ...shapeOf(rings) };
}

function paintArrow(context, view, leg, share, size) {
  if (leg.length * view.scale < 9 * size) return;
  const { x, y, heading } = pointOn(leg, share);
  context.beginPath();
  for (const [turn, reach] of [[0, 1.2], [2.4, 1.2], [Math.PI, 0.3], [-2.4, 1.2]]) {
    context.lineTo(view.x(x) + reach * size * Math.cos(heading + turn), view.y(y) + reach * size * Math.sin(heading + turn));
  }
  context.fill();
}

function paintRoutes(context, view, routes, theme, { zoomedIn, dimmed, crowded }) {
  const shown = routes.filter(view.meets), focused = routes.some(({ line }) => line.focus);
  const calm = clamp((zoomedIn ? 4 : crowded ? 0.8 : 2.8) / Math.sqrt(shown.length), 0.015, 0.75);
  const stroke = (legs, strokeStyle, lineWidth, globalAlpha, dashes = []) => {
    context.beginPath();
    for (const leg of legs) if (leg) trace(context, view, leg.ring);
    context.setLineDash(dashes);
    Object.assign(context, { strokeStyle, lineWidth, globalAlpha }).stroke();
  };
  shown.forEach(({ line, legs, empty }, number) => {
    const { focus } = line, plain = !focus && !line.width;
    const colour = (crowded && plain && theme[line.direction]) || line.colour;
    const width = line.width || [shown.length > 200 ? 0.8 : 1.2, 1.3, 3][focus || 0];
    const opacity = line.opacity || [focused ? calm / 4 : calm, 0.55, 1][focus || 0] * (dimmed ? 0.3 : 1);
    if (focus === 2) stroke(legs, theme.paper, width + 2.5, 0.85);
    if (!plain || shown.length <= 6) stroke(empty, colour, 1.3, 0.8 * opacity, [1, 4]);
    stroke(legs, colour, width, opacity);
    if (plain && (focused || dimmed || shown.length > MOST_ARROWS)) return;
    Object.assign(context, { fillStyle: colour, globalAlpha: Math.min(1, 1.7 * opacity) });
    const longest = legs.reduce((best, leg) => (leg?.length > (best?.length || 0) ? leg : best), null);
    // Arrows are staggered, as many trips share one road.
    const share = plain ? 0.3 + ((number * 0.618) % 1) * 0.4 : 0.5;
    for (const leg of plain ? [longest] : legs) if (leg) paintArrow(context, view, leg, share, 1.8 + 1.1 * width);
  });
  context.setLineDash([]);
  context.globalAlpha = 1;
}

function routeAt(view, routes, point) {
  let best = null, nearest = 5;
  const corner = (ring, n) => L.point(view.x(ring[n]), view.y(ring[n + 1]));
  for (const route of routes) {
    const outside = view.x(route.left) > point.x + 5 || view.x(route.right) < point.x - 5 || view.y(route.top) > point.y + 5 || view.y(route.bottom) < point.y - 5;
    if (outside || !route.line.id) continue;
    for (const { ring } of route.legs.filter(Boolean)) {
      for (let n = 2; n < ring.length; n += 2) {
        const gap = L.LineUtil.pointToSegmentDistance(point, corner(ring, n - 2), corner(ring, n)) - (route.line.focus || 0);
        if (gap <= nearest) [best, nearest] = [route.line, gap];
      }
    }
  }
  return best;
}
