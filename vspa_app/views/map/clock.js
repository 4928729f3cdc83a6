// Play the day: a clock that moves the vehicles, and a cursor on the page's timeline.

const SPEEDS = [[1, "1 min/s"], [5, "5 min/s"], [20, "20 min/s"]];
const TIMELINE = ".st-key-timeline .js-plotly-plot, #timeline.js-plotly-plot";
const MOST_TRAILS = 60, MOST_NAMED = 16;

// Each vehicle's legs in order of time.
function drivesOf(routes) {
  const vehicles = new Map();
  for (const { line, legs, empty } of routes.filter((route) => route.line.drives)) {
    if (!vehicles.has(line.vehicle)) vehicles.set(line.vehicle, []);
    const paths = [empty[0], ...legs, empty[1]];
    line.drives.forEach(([start, end, aboard], n) => {
      if (paths[n]) vehicles.get(line.vehicle).push({ line, leg: paths[n], start, end, aboard });
    });
  }
  return [...vehicles.values()].filter((drives) => drives.length).map((drives) => drives.sort((one, other) => one.start - other.start));
}

// Where a vehicle is, or null outside its working day.
function vehicleAt(drives, minute) {
  const number = drives.findLastIndex((drive) => drive.start <= minute), drive = drives[number];
  if (!drive || minute > drives.at(-1).end) return null;
  const moving = minute <= drive.end, next = drives[number + 1];
  const aboard = moving ? drive.aboard : next.line === drive.line ? Math.min(drive.aboard, next.aboard) : 0;
  const share = moving ? (minute - drive.start) / (drive.end - drive.start || 1) : 1;
  return { drive, moving, aboard, ...pointOn(drive.leg, share) };
}

class Clock {
  minute = null;
  vehicles = [];

  constructor(board) {
    this.board = board;
    this.sheet = addSheet(board.map, "vehicles", 450, 0, (context, view) => this.paint(context, view));
    const bar = (this.bar = element("div", "vspa-clock", board.map.getContainer()));
    this.play = element("button", "vspa-play", bar);
    this.face = element("b", "vspa-face", bar);
    this.slider = Object.assign(element("input", "", bar), { type: "range", step: "any", ariaLabel: "Time of day" });
    this.tally = element("span", "vspa-playing vspa-tally", bar);
    this.speed = Object.assign(element("select", "vspa-playing", bar), { ariaLabel: "Speed" });
    for (const [value, words] of SPEEDS) this.speed.add(new Option(words, value, false, value === 5));
    const close = Object.assign(element("button", "vspa-playing", bar, "✕"), { ariaLabel: "Show the whole day", title: "Show the whole day" });
    this.play.onclick = this.face.onclick = () => this.run(!this.running);
    this.slider.oninput = () => this.set(+this.slider.value);
    close.onclick = () => this.set(null);
    L.DomEvent.disableClickPropagation(bar).on(bar, "mousemove keydown", L.DomEvent.stopPropagation);
    // The page draws its timeline afresh on every change.
    setInterval(() => this.minute !== null && this.moveCursor(), 400);
    addEventListener("pagehide", () => this.cursor?.remove());
  }

  show(routes, offsets) {
    this.offsets = offsets;
    this.vehicles = drivesOf(routes);
    this.board.map.getContainer().classList.toggle("vspa-timed", this.vehicles.length > 0);
    if (!this.vehicles.length) return this.set(null);
    this.first = Math.floor(Math.min(...this.vehicles.map((drives) => drives[0].start)));
    this.last = Math.ceil(Math.max(...this.vehicles.map((drives) => drives.at(-1).end)));
    Object.assign(this.slider, { min: this.first, max: this.last });
    this.set(this.minute);
  }

  run(running) {
    cancelAnimationFrame(this.frame);
    this.running = running;
    this.play.classList.toggle("vspa-running", running);
    this.play.ariaLabel = running ? "Pause" : "Play the day";
    if (!running) return;
    if (this.minute === null || this.minute >= this.last) this.set(this.first);
    let before = performance.now();
    const step = (now) => {
      // A hidden tab gets no frames, and should not jump when it is back.
      this.set(this.minute + (clamp(now - before, 0, 250) / 1000) * this.speed.value);
      before = now;
      if (this.minute >= this.last) this.run(false);
      else this.frame = requestAnimationFrame(step);
    };
    this.frame = requestAnimationFrame(step);
  }

  set(minute) {
    const off = minute === null, switched = off !== (this.minute === null);
    this.minute = off ? null : clamp(minute, this.first, this.last);
    if (off || !this.running) this.run(false);
    this.slider.value = off ? this.slider.min : this.minute;
    this.slider.ariaValueText = this.face.textContent = off ? "Play the day" : this.words();
    this.out = off ? [] : this.vehicles.map((drives) => vehicleAt(drives, this.minute)).filter(Boolean);
    const loaded = this.out.filter(({ aboard }) => aboard).length;
    this.tally.textContent = `${loaded} loaded, ${this.out.length - loaded} empty`;
    this.board.map.getContainer().classList.toggle("vspa-clocked", !off);
    if (switched) this.board.sheet.repaint();
    this.sheet.repaint();
    this.moveCursor();
  }

  words() {
    const [, offset] = this.offsets.findLast(([from]) => from <= this.minute) || this.offsets[0];
    const local = new Date((this.minute + offset) * 60000), time = local.toISOString().slice(11, 16);
    return this.last - this.first > 1440 ? `${local.toUTCString().slice(5, 11)} ${time}` : time;
  }

  // The timeline's x axis is in the same minutes.
  moveCursor() {
    const page = window.frameElement ? parent.document : document;
    const plot = page.querySelector(TIMELINE), { xaxis, yaxis } = plot?._fullLayout || {};
    const x = this.minute !== null && xaxis?.l2p && xaxis.l2p(this.minute);
    if (typeof x !== "number" || x < 0 || x > xaxis._length) return this.cursor?.remove();
    if (!plot.contains(this.cursor || null)) {
      this.cursor = element("div", "vspa-cursor", plot.querySelector(".svg-container"));
    }
    this.cursor.style.cssText =
      `position:absolute;pointer-events:none;width:2px;left:${xaxis._offset + x - 1}px;` +
      `top:${yaxis._offset}px;height:${yaxis._length}px;background:${this.board.theme.ink}`;
  }

  paint(context, view) {
    const { theme } = this.board, out = this.out || [], room = new Room();
    const focused = out.some(({ drive }) => drive.line.focus), many = out.length > MOST_TRAILS;
    const strength = ({ drive, moving, aboard }) => (focused && !drive.line.focus ? 0.55 : moving || aboard ? 1 : 0.65);
    for (const vehicle of out.filter(({ drive, moving }) => moving && (!many || drive.line.focus))) {
      const { x, y, next, aboard, drive } = vehicle;
      context.beginPath();
      trace(context, view, [x, y, ...drive.leg.ring.slice(2 * next)]);
      context.setLineDash(aboard ? [] : [1, 4]);
      Object.assign(context, { strokeStyle: drive.line.colour, lineWidth: aboard ? 2.2 : 1.6, globalAlpha: 0.85 * strength(vehicle) }).stroke();
    }
    context.setLineDash([]);
    for (const vehicle of out.sort((one, other) => one.moving - other.moving || one.aboard - other.aboard)) {
      const { heading, aboard, moving, drive: { line } } = vehicle, x = view.x(vehicle.x), y = view.y(vehicle.y);
      const radius = (many && !line.focus ? 3 : 7) * (aboard ? 1 : 0.75);
      context.beginPath();
      context.arc(x, y, radius, heading + (moving ? 0.9 : 0), heading + 2 * Math.PI - (moving ? 0.9 : 0));
      if (moving) context.lineTo(x + 1.7 * radius * Math.cos(heading), y + 1.7 * radius * Math.sin(heading));
      context.closePath();
      const [fillStyle, strokeStyle] = aboard ? [line.colour, theme.paper] : [theme.paper, line.colour];
      Object.assign(context, { fillStyle, strokeStyle, lineWidth: radius < 3 ? 0.8 : aboard ? 1.2 : 2, globalAlpha: strength(vehicle) });
      context.fill();
      context.stroke();
      if (aboard && radius > 3) write(context, aboard, x, y + 0.5, "700 9.5px", "#fff");
      const named = line.focus || (moving && out.length <= MOST_NAMED);
      if (named && room.claim(x, y - 15, widthOf(context, line.vehicle, "600 10px"), 11)) {
        write(context, line.vehicle, x, y - 15, "600 10px", theme.ink, theme.halo);
      }
    }
  }
}
