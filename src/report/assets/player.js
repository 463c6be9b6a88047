// Which moment of which drive is shown, and playback.

const RATES = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16];

class Player {
  /** `changed` is called whenever the page needs drawing again. */
  constructor(run, changed) {
    Object.assign(this, {run, changed, drive: run.drives[0], rate: 1, playing: false});
    this.position = 0;  // In cycles; fractional while playing.
  }

  get cycle() {
    return Math.floor(this.position);
  }

  get last() {
    return this.drive.count - 1;
  }

  /** The vehicle as shown. Lidar frames are not blended. */
  get state() {
    return this.drive.stateAt(this.run.isFrames ? this.cycle : this.position);
  }

  seek(cycle) {
    this.position = clamp(Math.round(cycle), 0, this.last);
    this.changed();
  }

  step(cycles) {
    this.pause();
    this.seek(this.cycle + cycles);
  }

  choose(drive) {
    const {time} = this.state;
    this.drive = drive;
    this.seek(drive.cycleAt(time));
  }

  changeRate(notches) {
    this.rate = RATES[clamp(RATES.indexOf(this.rate) + notches, 0, RATES.length - 1)];
    this.changed();
  }

  pause() {
    this.playing = false;
    this.seek(this.cycle);
  }

  toggle() {
    if (this.playing) return this.pause();
    if (this.cycle === this.last) this.position = 0;
    this.playing = true;
    this.clock = performance.now();
    this.changed();
  }

  /** Moves on by the time since the last call. A hidden tab does not skip ahead. */
  advance() {
    if (!this.playing) return;
    const now = performance.now();
    const seconds = Math.min((now - this.clock) / 1000, 0.5);
    this.clock = now;
    this.position =
        Math.min(this.position + (seconds * this.rate) / this.run.summary.period_s, this.last);
    this.playing = this.position < this.last;
    this.changed();
  }
}
