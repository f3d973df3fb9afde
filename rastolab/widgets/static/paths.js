const HOME = { yaw: -0.6, pitch: 0.4, zoom: 1 }; // radians
const KEYS = {
  ArrowLeft: [-0.1, 0, 1], ArrowRight: [0.1, 0, 1], ArrowUp: [0, -0.1, 1], ArrowDown: [0, 0.1, 1],
  "+": [0, 0, 1.15], "=": [0, 0, 1.15], "-": [0, 0, 1 / 1.15],
};
const EYE = 5; // distance from the middle of the box, whose corners lie at distance 1

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** The box round all the points, with one scale for its three axes so that distances stay true. */
function boxOf(paths) {
  const points = paths.flatMap((path) => path.points);
  const ends = (pick) => [0, 1, 2].map((axis) => points.reduce((end, point) => pick(end, point[axis]), points[0][axis]));
  const [low, high] = [ends(Math.min), ends(Math.max)];
  const radius = Math.hypot(...high.map((end, axis) => end - low[axis])) / 2 || 1;
  return { low, high, radius, middle: low.map((end, axis) => (end + high[axis]) / 2) };
}

/** Where a path is at some moment, between its frames. */
function pointAt(points, times, seconds) {
  const later = times.findIndex((time) => time > seconds);
  if (later <= 0) return points.at(later);
  const share = (seconds - times[later - 1]) / (times[later] - times[later - 1]);
  return points[later].map((value, axis) => share * value + (1 - share) * points[later - 1][axis]);
}

function render({ model, el }) {
  const camera = { ...HOME };
  let [heard, box, waiting, grip] = [{ seconds: 0, version: 0 }, null, 0, null];
  const canvas = h("canvas", { tabindex: 0, role: "application", "aria-roledescription": "3-D view" });
  const legend = h("div", { class: "rl-row" });
  el.classList.add("rl", "rl-paths");
  el.append(canvas, legend, h("p", { class: "rl-caption" },
    "Drag or use the arrow keys to turn; + and − zoom; Home resets. Squares mark the starts, and the ring follows the sound."));

  function project(point) {
    const [x, y, z] = point.map((value, axis) => (value - box.middle[axis]) / box.radius);
    const [across, away] = [x * Math.cos(camera.yaw) - y * Math.sin(camera.yaw), x * Math.sin(camera.yaw) + y * Math.cos(camera.yaw)];
    const [up, depth] = [z * Math.cos(camera.pitch) + away * Math.sin(camera.pitch), away * Math.cos(camera.pitch) - z * Math.sin(camera.pitch)];
    const scale = (0.6 * canvas.clientHeight * camera.zoom * EYE) / (EYE + depth);
    return [canvas.clientWidth / 2 + scale * across, 0.44 * canvas.clientHeight - scale * up];
  }

  function stroke(pen, points, colour, width, dashed = false) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dashed ? [6, 4] : []);
    pen.beginPath();
    for (const point of points) pen.lineTo(...project(point));
    pen.stroke();
  }

  function drawBox(pen) {
    const { low, high } = box;
    const mix = (axis, share) => low[axis] + share * (high[axis] - low[axis]);
    for (const share of [0, 0.25, 0.5, 0.75, 1]) {
      stroke(pen, [[mix(0, share), low[1], low[2]], [mix(0, share), high[1], low[2]]], "#e4e4e4", 1);
      stroke(pen, [[low[0], mix(1, share), low[2]], [high[0], mix(1, share), low[2]]], "#e4e4e4", 1);
    }
    Object.assign(pen, { fillStyle: "#222", font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const axis of [0, 1, 2]) {
      const along = (value) => low.map((end, each) => (each === axis ? value : end));
      stroke(pen, [low, along(high[axis])], "#666", 1);
      pen.fillText(`PC${axis + 1}`, ...project(along(high[axis] + 0.1 * box.radius)));
    }
  }

  function drawMarker(pen, point, colour, radius) {
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#000", lineWidth: radius / 3 });
    pen.setLineDash([]);
    pen.beginPath();
    pen.arc(...project(point), radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }

  function draw() {
    waiting = 0;
    if (!box || !canvas.clientWidth) return;
    const { paths, times } = model.get("scene");
    [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const onFloor = ([x, y]) => [x, y, box.low[2]];
    drawBox(pen);
    for (const { points } of paths) stroke(pen, points.map(onFloor), "#00000018", 2); // shadows show the depth
    paths.forEach(({ points, colour, dashed }, index) => {
      stroke(pen, points, colour, index === heard.version ? 3.5 : 1.8, dashed);
      const [x, y] = project(points[0]);
      pen.fillStyle = colour;
      pen.fillRect(x - 4, y - 4, 8, 8);
    });
    const playing = paths[heard.version];
    if (!playing) return;
    const now = pointAt(playing.points, times, heard.seconds);
    stroke(pen, [now, onFloor(now)], "#888", 1, true);
    drawMarker(pen, now, playing.colour, 7.5);
    canvas.dataset.marker = project(now).map(Math.round);
  }

  const redraw = () => (waiting ||= requestAnimationFrame(draw));

  function turn(yaw, pitch, zoom) {
    camera.yaw += yaw;
    camera.pitch = clamp(camera.pitch + pitch, -Math.PI / 2, Math.PI / 2);
    camera.zoom = clamp(camera.zoom * zoom, 0.5, 6);
    redraw();
  }

  canvas.onpointerdown = (event) => {
    grip = event;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!grip) return;
    turn((event.clientX - grip.clientX) / 120, (event.clientY - grip.clientY) / 120, 1);
    grip = event;
  };
  canvas.onlostpointercapture = () => (grip = null);
  canvas.dataset.lmSuppressShortcuts = true; // or JupyterLab would take the arrow keys to change cell
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key === "Home" || event.key in KEYS)) return;
    event.preventDefault();
    if (event.key === "Home") Object.assign(camera, HOME);
    turn(...(KEYS[event.key] ?? [0, 0, 1]));
  };

  function follow(event) {
    if (!el.closest(".rl-explorer")?.contains(event.target)) return;
    heard = event.detail;
    redraw();
  }
  document.addEventListener("rl-position", follow);
  const resized = new ResizeObserver(redraw);
  resized.observe(canvas);

  watch(model, ["scene"], () => {
    const { paths = [] } = model.get("scene");
    box = paths.length ? boxOf(paths) : null;
    legend.replaceChildren(...paths.map(({ label, colour, dashed }) =>
      h("span", {}, h("i", { style: `border-top-color: ${colour}; border-top-style: ${dashed ? "dashed" : "solid"}` }), label)));
    canvas.setAttribute("aria-label", `${paths.length} paths through the first three principal components. Arrow keys turn the view.`);
    redraw();
  });
  return () => {
    document.removeEventListener("rl-position", follow);
    resized.disconnect();
    cancelAnimationFrame(waiting);
  };
}

export default { render };
