// The part of the map that is on the screen. North is up.

const MARGIN_PIXELS = 30;
const MOST_PIXELS_A_STEP = 2;
const LEAST_PIXELS_A_STEP = 2e-5;

class View {
  constructor(stage) {
    this.stage = stage;
    this.centre = [0, 0];
    this.scale = 1;
    this.measure();
  }

  measure() {
    [this.width, this.height] = [this.stage.clientWidth, this.stage.clientHeight];
  }

  left(x) {
    return this.width / 2 + (x - this.centre[0]) * this.scale;
  }

  top(y) {
    return this.height / 2 - (y - this.centre[1]) * this.scale;
  }

  shows(x, y) {
    const [left, top] = [this.left(x), this.top(y)];
    return left >= 0 && left <= this.width && top >= 0 && top <= this.height;
  }

  // Show these points, but for the share of them that lies farthest out on each side.
  fit(xs, ys, strayShare = 0) {
    const strays = Math.floor(strayShare * xs.length);
    const range = (values) => {
      const sorted = Float64Array.from(values).sort();
      return [sorted[strays], sorted.at(-1 - strays)];
    };
    const [[west, east], [south, north]] = [range(xs), range(ys)];
    const [across, up] = [this.width, this.height].map((pixels) => Math.max(1, pixels - 2 * MARGIN_PIXELS));
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = Math.min(across / (east - west), up / (north - south), MOST_PIXELS_A_STEP);
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
  }

  // The point under the given pixel stays there.
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const [right, down] = [left - this.width / 2, top - this.height / 2];
    this.pan(-right, -down);
    this.scale = Math.min(Math.max(this.scale * factor, LEAST_PIXELS_A_STEP), MOST_PIXELS_A_STEP);
    this.pan(right, down);
  }

  // An empty canvas of the stage's size, as sharp as the screen.
  blank(canvas) {
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    return pen;
  }
}
