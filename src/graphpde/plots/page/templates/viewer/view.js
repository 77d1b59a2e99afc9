// Which part of the plane is shown: `centre` is in the middle, and a unit is `scale` pixels long.
class View {
  constructor(width, height, centre, scale) {
    Object.assign(this, { width, height, centre, scale });
  }

  static around([left, top, right, bottom], width, height) {
    const margin = Math.min(40, width / 10, height / 10);
    const scales = [(width - 2 * margin) / (right - left), (height - 2 * margin) / (bottom - top)];
    return new View(width, height, [(left + right) / 2, (top + bottom) / 2], Math.min(...scales));
  }

  get middle() {
    return [this.width / 2, this.height / 2];
  }

  get box() {
    return [...this.toPlane([0, 0]), ...this.toPlane([this.width, this.height])];
  }

  x(x) {
    return (x - this.centre[0]) * this.scale + this.width / 2;
  }

  y(y) {
    return (y - this.centre[1]) * this.scale + this.height / 2;
  }

  toPixel([x, y]) {
    return [this.x(x), this.y(y)];
  }

  toPlane(pixel) {
    return pixel.map((value, axis) => (value - this.middle[axis]) / this.scale + this.centre[axis]);
  }

  shows([x, y]) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  // The view at this scale that has a point of the plane at a pixel.
  placing(point, pixel, scale) {
    const centre = point.map((value, axis) => value - (pixel[axis] - this.middle[axis]) / scale);
    return new View(this.width, this.height, centre, scale);
  }
}
