// Plays an excerpt. All lanes play in sync, and all except the selected lane are muted.

class Player {
  /** @type {AudioContext | undefined} */
  static context;

  /** @type {Player | undefined} The one that is playing. */
  static current;

  /**
   * @param {Audition} audition
   * @param {number} index
   */
  constructor(audition, index) {
    this.audition = audition;
    this.chosen = 0;
    this.positionS = 0;
    this.startedAtS = 0;
    /** @type {Promise<AudioBuffer[]> | undefined} */
    this.buffers = undefined;
    /** @type {{source: AudioBufferSourceNode, gain: GainNode}[]} */
    this.voices = [];

    this.button = Make.html("button", { type: "button" }, "Play");
    this.button.addEventListener("click", () =>
      Player.current === this ? this.pause() : this.play(),
    );
    const range = { type: "range", min: 0, max: audition.duration_s, step: 0.1, value: 0 };
    this.slider = Make.html("input", { ...range, "aria-label": "Position in seconds" });
    this.slider.addEventListener("input", () => this.seek(this.slider.valueAsNumber));
    this.clock = Make.html("span", { class: "faint" });
    const lanes = audition.lanes.map((lane, number) => this.lane(lane, number, `lanes-${index}`));
    this.element = Make.html(
      "fieldset",
      { "aria-label": `Player for ${audition.track.track_id}` },
      Make.html("div", { class: "transport" }, this.button, this.slider, this.clock),
      ...lanes,
    );
    this.show();
  }

  /** @param {string} base64 */
  static bytes(base64) {
    return Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  }

  /** @param {string} base64 a byte for each point, as SpectrogramImage.java draws them */
  static picture(base64) {
    const shades = [
      [8, 6, 20],
      [70, 16, 108],
      [172, 50, 112],
      [250, 134, 80],
      [252, 250, 190],
    ];
    const image = new ImageData(400, 96);
    Player.bytes(base64).forEach((level, point) => {
      const [below, share] = [level >> 6, (level & 63) / 64];
      const colour = shades[below].map(
        (value, part) => value + share * (shades[below + 1][part] - value),
      );
      image.data.set([...colour, 255], 4 * point);
    });
    const canvas = Make.html("canvas", {
      width: image.width,
      height: image.height,
      "aria-hidden": "true",
    });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas;
  }

  /**
   * @param {Lane} lane
   * @param {number} number
   * @param {string} group
   */
  lane(lane, number, group) {
    const radio = Make.html("input", { type: "radio", name: group });
    radio.checked = number === this.chosen;
    radio.addEventListener("change", () => this.choose(number));
    const score = lane.sdr_median === undefined ? "" : `, SDR ${Say.fixed(lane.sdr_median, 1)} dB`;
    const name = Make.html("span", {}, radio, lane.name + score);
    return Make.html("label", { class: "lane" }, Player.picture(lane.spectrogram), name);
  }

  /** @param {number} number */
  choose(number) {
    this.chosen = number;
    this.voices.forEach(({ gain }, lane) => {
      gain.gain.setTargetAtTime(lane === number ? 1 : 0, gain.context.currentTime, 0.005);
    });
  }

  async play() {
    Player.current?.pause();
    Player.current = this;
    this.button.textContent = "Pause";
    Player.context ??= new AudioContext();
    const context = Player.context;
    this.buffers ??= Promise.all(
      this.audition.lanes.map((lane) => context.decodeAudioData(Player.bytes(lane.mp3).buffer)),
    );
    const [buffers] = await Promise.all([this.buffers, context.resume()]);
    // The listener may have paused, or started again, during the wait.
    if (Player.current !== this || this.voices.length) return;
    const at = context.currentTime + 0.03;
    this.startedAtS = at - this.positionS;
    this.voices = buffers.map((buffer, lane) => {
      const source = new AudioBufferSourceNode(context, {
        buffer,
        loop: true,
        loopEnd: this.audition.duration_s,
      });
      const gain = new GainNode(context, { gain: lane === this.chosen ? 1 : 0 });
      source.connect(gain).connect(context.destination);
      source.start(at, this.positionS);
      return { source, gain };
    });
    this.follow(this.voices);
  }

  pause() {
    for (const { source } of this.voices) source.stop();
    this.voices = [];
    Player.current = undefined;
    this.button.textContent = "Play";
  }

  /** @param {number} seconds */
  seek(seconds) {
    this.positionS = seconds % this.audition.duration_s;
    if (Player.current === this) this.play();
    this.show();
  }

  /** @param {{source: AudioBufferSourceNode}[]} voices */
  follow(voices) {
    if (voices !== this.voices) return;
    const playedS = voices[0].source.context.currentTime - this.startedAtS;
    this.positionS = Math.max(0, playedS) % this.audition.duration_s;
    this.show();
    requestAnimationFrame(() => this.follow(voices));
  }

  show() {
    this.slider.valueAsNumber = this.positionS;
    this.clock.textContent = Say.clock(this.audition.start_s + this.positionS);
    this.element.style.setProperty(
      "--played",
      `${(100 * this.positionS) / this.audition.duration_s}%`,
    );
    this.element.style.setProperty("--playing", this.positionS > 0 ? "1" : "0");
  }
}
