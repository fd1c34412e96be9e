// Which part of the map is on the screen, and the mouse, touch and keys that change it.

const CLOSEST = 4; // pixels for each step of the data's grid
const CLICK_SLACK = 5; // pixels that a pointer may move and still click

class View {
  /** `events` has moved(), pointed(x, y), clicked(x, y, reach) and left(). */
  constructor(surface, whole, events) {
    Object.assign(this, { surface, whole, events, x: 0, y: 0, scale: 1, width: 1, height: 1 });
    this.pointers = new Map();
    surface.addEventListener("pointerdown", (event) => this.press(event));
    surface.addEventListener("pointermove", (event) => this.move(event));
    surface.addEventListener("pointerup", (event) => this.release(event));
    surface.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    surface.addEventListener("pointerleave", () => events.left());
    surface.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    surface.addEventListener("dblclick", (event) => this.zoom(2, ...this.at(event)));
    surface.addEventListener("keydown", (event) => this.key(event));
  }

  screenX(x) {
    return (x - this.x) * this.scale + this.width / 2;
  }

  screenY(y) {
    return (y - this.y) * this.scale + this.height / 2;
  }

  toMap(x, y) {
    const { width, height, scale } = this;
    return [this.x + (x - width / 2) / scale, this.y + (y - height / 2) / scale];
  }

  visible(margin) {
    const box = include(emptyBox(), ...this.toMap(-margin, -margin));
    return include(box, ...this.toMap(this.width + margin, this.height + margin));
  }

  scaleFor(box) {
    const margin = Math.min(56, this.width / 9);
    const across = (this.width - margin) / (box.right - box.left);
    return Math.min(across, (this.height - margin) / (box.bottom - box.top), CLOSEST);
  }

  fit(box, closest = CLOSEST) {
    this.scale = Math.min(this.scaleFor(box), closest);
    this.centre((box.left + box.right) / 2, (box.top + box.bottom) / 2);
  }

  /** The middle of the screen stays over the network, so that it cannot be lost. */
  centre(x, y) {
    this.x = Math.min(Math.max(x, this.whole.left), this.whole.right);
    this.y = Math.min(Math.max(y, this.whole.top), this.whole.bottom);
    this.events.moved();
  }

  pan(dx, dy) {
    this.centre(this.x - dx / this.scale, this.y - dy / this.scale);
  }

  /** Keeps the given point of the screen still. Returns whether there was room to zoom. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.min(Math.max(this.scale * factor, this.scaleFor(this.whole)), CLOSEST);
    if (scale === this.scale || scale > this.scale !== factor > 1) return false;
    const [mapX, mapY] = this.toMap(x, y);
    this.scale = scale;
    this.pan(x - this.screenX(mapX), y - this.screenY(mapY));
    return true;
  }

  at(event) {
    const { left, top } = this.surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  press(event) {
    if (event.button !== 0) return;
    this.surface.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.at(event));
    this.travelled = this.pointers.size > 1 ? Infinity : 0;
  }

  move(event) {
    const [x, y] = this.at(event);
    if (!this.pointers.has(event.pointerId)) return this.events.pointed(x, y);
    const [lastX, lastY] = this.pointers.get(event.pointerId);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    this.pointers.set(event.pointerId, [x, y]);
    this.travelled += Math.hypot(x - lastX, y - lastY);
    if (other) {
      const spread = (a, b) => Math.hypot(a - other[0], b - other[1]) || 1;
      this.zoom(spread(x, y) / spread(lastX, lastY), ...other);
    } else if (this.travelled > CLICK_SLACK) {
      this.pan(x - lastX, y - lastY);
    }
  }

  release(event) {
    if (this.pointers.delete(event.pointerId) && this.travelled <= CLICK_SLACK) {
      this.events.clicked(...this.at(event), event.pointerType === "touch" ? 18 : undefined);
    }
  }

  /** With the whole map in view, the wheel goes on to scroll the page. */
  wheel(event) {
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30) * (event.ctrlKey ? 4 : 1);
    const factor = 2 ** (-Math.min(Math.max(pixels, -300), 300) / 300);
    const zoomed = this.zoom(factor, ...this.at(event));
    if (zoomed || pixels < 0 || event.ctrlKey) event.preventDefault();
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.pan(80, 0),
      ArrowRight: () => this.pan(-80, 0),
      ArrowUp: () => this.pan(0, 80),
      ArrowDown: () => this.pan(0, -80),
      "+": () => this.zoom(1.6),
      "=": () => this.zoom(1.6),
      "-": () => this.zoom(1 / 1.6),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
