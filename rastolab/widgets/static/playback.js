// Web Audio rather than <audio>: only it can loop without a gap and change sound without losing its place.

const FADE = 0.008; // seconds; keeps starts, stops and switches from clicking

/** Plays one buffer at a time. Only one Playback on the page sounds at once. */
class Playback {
  buffer = null;
  loop = false;
  #voice = null;
  #offset = 0;

  constructor(onchange) {
    this.onchange = onchange;
  }

  get playing() {
    return this.#voice !== null;
  }

  get position() {
    if (!this.playing) return this.#offset;
    const time = this.#offset + this.#voice.source.context.currentTime - this.#voice.started;
    return this.loop ? time % this.buffer.duration : Math.min(time, this.buffer.duration);
  }

  play() {
    if (!this.buffer || this.playing) return;
    const page = (globalThis.rastolabAudio ??= { context: new AudioContext() });
    if (page.current !== this) page.current?.pause();
    page.current = this;
    const { context } = page;
    context.resume();
    if (this.#offset >= this.buffer.duration) this.#offset = 0;
    const source = new AudioBufferSourceNode(context, { buffer: this.buffer, loop: this.loop });
    const volume = new GainNode(context, { gain: this.#offset ? 0 : 1 }); // from the top, keep the attack
    volume.gain.setTargetAtTime(1, context.currentTime, FADE / 3);
    source.connect(volume).connect(context.destination);
    source.onended = () => {
      volume.disconnect();
      if (this.#voice?.source !== source) return;
      [this.#voice, this.#offset] = [null, 0];
      this.onchange();
    };
    source.start(0, this.#offset);
    this.#voice = { source, volume, started: context.currentTime };
    this.onchange();
  }

  pause() {
    if (!this.playing) return;
    const { source, volume } = this.#voice;
    [this.#offset, this.#voice] = [this.position, null];
    volume.gain.setTargetAtTime(0, source.context.currentTime, FADE / 3);
    source.stop(source.context.currentTime + 3 * FADE);
    this.onchange();
  }

  /** Change the buffer, the looping or the position, and carry on if it was playing. */
  change({ buffer = this.buffer, loop = this.loop, position }) {
    const wasPlaying = this.playing;
    this.pause();
    [this.buffer, this.loop, this.#offset] = [buffer, loop, position ?? this.#offset];
    if (wasPlaying) this.play();
    this.onchange();
  }
}
